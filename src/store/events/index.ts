import type { Feature } from '../engine/feature';
import { ackEvents, adoptEvents, takeEvents } from './hand-out';

/** What the flows have yet to hear. */
export const EVENTS = {
  tables: [
    {
      name: 'events',
      loss: 'Outcomes, reports and inbound messages that the flows had not yet been given.',
      move: { key: 'seq', rowsAtOnce: 20 },
    },
  ],
  migrations: {
    1: ({ key, name }) => [
      `CREATE TABLE events (seq ${key}, home ${name} NOT NULL, channel text NOT NULL, data text NOT NULL,
      shared_origin bigint)`,
      'CREATE INDEX events_home ON events (home, seq)',
    ],
    // On a shared store: the node that an event is about.
    2: ({ name }) => [`ALTER TABLE events ADD COLUMN owner ${name}`],
  },
  operations: {
    /** The oldest batches of events for this instance's flows, but for those in `except`. They stay until acknowledged. */
    takeEvents: { run: takeEvents, needsNoSync: true, worksInMemory: true },
    /** Undone by a power cut, it would only have the events emitted again. */
    ackEvents: { run: ackEvents, needsNoSync: true, provesHealth: true },
  },
  adopt: adoptEvents,
} satisfies Feature;

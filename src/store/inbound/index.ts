import type { Arrival } from '../../outbox/account';
import type { Feature } from '../engine/feature';
import type { Transaction } from '../engine/transaction';
import { setValue } from '../engine/values';
import { type Resolution, resolveDoubts } from '../outbox/checks';
import { isAwaited, receiveInbound } from './inbox';
import { shiftParked } from './parked';
import { addParts, receivePart, releaseOverdue } from './reassembly';
import { receiveReports, retryParked } from './reports';
import type { Incoming } from './unmatched';

/** What the providers bring: reports, and people's messages. */
export const INBOUND_EVENTS = {
  tables: [
    {
      name: 'parked',
      loss: 'Delivery reports that had not yet found their message.',
      move: { key: 'seq', rowsAtOnce: 500 },
    },
    { name: 'fragments', loss: 'Parts of long inbound messages.', move: addParts },
    {
      name: 'inbox',
      loss: 'Stored inbound messages.',
      move: { key: 'seq', rowsAtOnce: 500 },
      purge: { column: 'at', retained: true, key: ['seq', 'bigint'] },
    },
  ],
  migrations: {
    1: ({ key, name }) => [
      `CREATE TABLE parked (seq ${key}, due bigint NOT NULL, report text NOT NULL)`,
      'CREATE INDEX parked_due ON parked (due)',
      `CREATE TABLE fragments (name ${name} PRIMARY KEY, due bigint NOT NULL, parts text NOT NULL)`,
      'CREATE INDEX fragments_due ON fragments (due)',
      `CREATE TABLE inbox (
      seq ${key}, at bigint NOT NULL, provider text NOT NULL, simulated bigint NOT NULL, record text NOT NULL)`,
      'CREATE INDEX inbox_at ON inbox (at)',
    ],
  },
  operations: {
    receive: { run: receive, provesHealth: true },
    /** Whether anything that was sent through one of the providers waits for this. */
    isAwaited: { run: isAwaited, worksInMemory: true },
    /** Ends the doubt of those of the messages that are still in the same one. */
    resolveDoubts: { run: resolveAfterReports, worksInMemory: true },
  },
  deadlines: [
    { table: 'parked', column: 'due', run: (tx) => retryParked(tx, tx.now), first: true },
    { table: 'fragments', column: 'due', run: releaseOverdue, first: true },
  ],
  recover: (tx) => retryParked(tx, Number.MAX_SAFE_INTEGER),
  async followClock(tx, { byMs, from, to }) {
    await tx.run('UPDATE inbox SET at = at + $1 WHERE at >= $2 AND at <= $3', byMs, from, to);
    await tx.run('UPDATE fragments SET due = due + $1', byMs);
    await shiftParked(tx, byMs);
  },
} satisfies Feature;

async function receive(tx: Transaction, arrivals: Arrival[]): Promise<void> {
  const reports: Incoming[] = [];
  for (const { account, events } of arrivals) {
    for (const event of events)
      if (event.type === 'report' || event.type === 'click') reports.push({ account, event, at: tx.now });
  }
  await receiveReports(tx, reports);
  for (const { account, events, cursor, arrivedAt, arrivedTick } of arrivals) {
    for (const event of events) {
      if (event.type === 'inbound') await receiveInbound(tx, account, event, arrivedAt, arrivedTick);
      else if (event.type === 'part') await receivePart(tx, account, event);
    }
    if (cursor) await setValue(tx, cursor.name, cursor.value);
  }
}

/** A report that came while a message was being submitted may settle its doubt. */
async function resolveAfterReports(tx: Transaction, resolutions: Resolution[]): Promise<void> {
  await retryParked(tx, Number.MAX_SAFE_INTEGER);
  await resolveDoubts(tx, resolutions);
}

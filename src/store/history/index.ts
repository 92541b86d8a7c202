import type { Feature } from '../engine/feature';
import { areSensitive } from '../outbox/sensitive';
import { find, inbox, keptSince, search } from './search';
import { traffic, usage } from './usage';

/** Reads what the other features have kept. */
export const HISTORY = {
  tables: [],
  operations: {
    find: { run: find },
    search: { run: search },
    areSensitive: { run: areSensitive, needsNoSync: true },
    keptSince: { run: keptSince },
    inbox: { run: inbox },
    usage: { run: usage },
    /** The figures of a span of UTC days, both ends included; or with none, those of all time. A span can be one node's. */
    traffic: { run: traffic },
  },
} satisfies Feature;

import type { Connection } from './database';
import type { Feature } from './feature';
import { announce } from './projects';
import { latestRepeats } from './repeats';
import type { Transaction } from './transaction';
import { setValue, value, valueNames } from './values';

/** The engine's own tables, which the other features build on. */

export const REPEATS = {
  tables: [
    {
      name: 'seen',
      loss: 'The memory of repeats. A repeated message or report may pass once more.',
      move: {
        key: 'name',
        rowsAtOnce: 5000,
        onConflict: 'ON CONFLICT (name) DO UPDATE SET until = greatest(seen.until, excluded.until)',
        last: true,
      },
      purge: { column: 'until', key: ['name', 'text'] },
    },
  ],
  migrations: {
    1: ({ name, clustered }) => [
      `CREATE TABLE seen (name ${name} PRIMARY KEY, until bigint NOT NULL) ${clustered}`,
      'CREATE INDEX seen_until ON seen (until)',
    ],
  },
  operations: { latestRepeats: { run: latestRepeats } },
  followClock: (tx, { byMs, at }) => tx.run('UPDATE seen SET until = until + $1 WHERE until > $2', byMs, at),
} satisfies Feature;

export const COUNTERS = {
  tables: [
    {
      name: 'counters',
      loss: "Hourly figures, and the day's count towards dailyLimit.",
      move: addCounters,
      purge: {
        column: 'until',
        unindexed: true,
        run: (tx, by) => tx.run('DELETE FROM counters WHERE until <= $1', by),
      },
    },
  ],
  migrations: {
    1: ({ name, clustered }) => [
      `CREATE TABLE counters (name ${name} PRIMARY KEY, value bigint NOT NULL, until bigint NOT NULL) ${clustered}`,
    ],
  },
} satisfies Feature;

const ONLY_SHARED = { loss: 'Nothing: only a shared store uses this table.', move: 'never' } as const;

export const INSTANCES = {
  tables: ['instances', 'commits', 'members'].map((name) => ({ name, ...ONLY_SHARED })),
  migrations: {
    1: ({ name }) => [
      `CREATE TABLE instances (id ${name} PRIMARY KEY, seen_at bigint NOT NULL, providers text NOT NULL)`,
      // Each instance's latest commit, for when its connection breaks before the answer.
      `CREATE TABLE commits (instance ${name} PRIMARY KEY, token text NOT NULL, at bigint NOT NULL)`,
    ],
    // The project that each node and instance belongs to.
    2: ({ name }) => [`CREATE TABLE members (id ${name} PRIMARY KEY, project ${name} NOT NULL)`],
  },
  operations: {
    /**
     * Publishes this instance's provider nodes and its other SMS nodes. Gives the nodes that it must not take for
     * deleted: the providers of the other instances, and the nodes of other projects in the same database.
     */
    announce: { run: announce, worksInMemory: true },
  },
} satisfies Feature;

/** `migrate` makes this table itself, since it holds the schema's version. */
export const VALUES = {
  tables: [
    {
      name: 'meta',
      loss: 'Polling cursors and generated webhook secrets. Check that each provider has the URLs that its node shows.',
      move: copyValues,
    },
  ],
  migrations: {
    // Version 1 did not note since when its nodes had been listening. Only a store that is upgraded has a version here.
    2: () => ["INSERT INTO meta SELECT 'upgraded', value FROM meta WHERE name = 'version'"],
  },
  operations: {
    /** Reads a named value; stores `initial` first if there is none. */
    value: { run: value, worksInMemory: true },
    /** The names of the values that begin with this. */
    valueNames: { run: valueNames },
    /** Replaces a named value, or deletes it. */
    setValue: { run: setValue, provesHealth: true, worksInMemory: true },
  },
} satisfies Feature;

async function addCounters(source: Connection, tx: Transaction): Promise<void> {
  const counters = "SELECT name, value FROM counters WHERE name NOT LIKE 'pace:%'";
  for (const [name, amount] of await source.query<[string, number]>(counters)) tx.counters.add(name, amount);
}

/** The values with a colon in their name belong to a node or an account. The others are the store's own. */
async function copyValues(source: Connection, tx: Transaction): Promise<string[]> {
  const kept: string[] = [];
  const named = "SELECT name, value FROM meta WHERE name LIKE '%:%'";
  for (const [name, text] of await source.query<[string, string]>(named)) {
    await tx.run('INSERT INTO meta VALUES ($1, $2) ON CONFLICT DO NOTHING', name, text);
    const [stored] = await tx.column<string>('SELECT value FROM meta WHERE name = $1', name);
    if (stored !== text) kept.push(name);
  }
  return kept;
}

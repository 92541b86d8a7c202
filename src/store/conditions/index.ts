import type { StoredSource } from '../../alarm/condition/source';
import { digest } from '../../common/digest';
import { type Feature, KEEP_EXISTING } from '../engine/feature';
import type { Queries } from '../engine/queries';

const PAGE_ROWS = 2000;

/** The topics that condition nodes have heard, and the rules that hold for each. */
export const CONDITIONS = {
  tables: [
    {
      name: 'conditions',
      loss: 'The topics that condition nodes had heard, and what held for them. Each is known again at its next reading.',
      move: { key: 'node, id', rowsAtOnce: PAGE_ROWS, onConflict: KEEP_EXISTING },
    },
  ],
  migrations: {
    // `id` stands for the topic, which may hold what a text column cannot.
    3: ({ name, clustered, shared }) => [
      `CREATE TABLE conditions (
      node ${name}, id ${name}, raised bigint NOT NULL, source text NOT NULL, PRIMARY KEY (node, id)) ${clustered}`,
      ...(shared ? ['CREATE INDEX conditions_raised ON conditions (node, id) WHERE raised = 1'] : []),
    ],
  },
  operations: {
    /** A page of a node's sources. `next` asks for the page after it. */
    sources: { run: sources, needsNoSync: true },
    saveSources: { run: saveSources },
  },
} satisfies Feature;

async function sources(
  tx: Queries,
  node: string,
  which: 'all' | 'raised',
  after: string = '',
): Promise<{ found: StoredSource[]; next?: string }> {
  const rows = await tx.query<[id: string, source: string]>(
    `SELECT id, source FROM conditions WHERE node = $1 AND id > $2 ${which === 'raised' ? 'AND raised = 1' : ''}
     ORDER BY id LIMIT ${PAGE_ROWS}`,
    node,
    after,
  );
  return { found: rows.map(([, source]) => JSON.parse(source) as StoredSource), next: rows[PAGE_ROWS - 1]?.[0] };
}

async function saveSources(tx: Queries, node: string, changed: StoredSource[], forgotten: string[]): Promise<void> {
  await tx.runBatch(
    'DELETE FROM conditions WHERE node = $2 AND id IN LIST($1, text)',
    forgotten.map((topic) => digest(topic)),
    node,
  );
  // Instances that write the same rows lock them in the same order.
  await tx.runBatch(
    `INSERT INTO conditions SELECT $2, id, raised, source FROM ROWS($1, id text, raised bigint, source text) AS r
     WHERE true ORDER BY id ON CONFLICT (node, id) DO UPDATE SET raised = excluded.raised, source = excluded.source`,
    changed.map((source) => [digest(source.topic), source.holding.length > 0 ? 1 : 0, JSON.stringify(source)]),
    node,
  );
}

import type { Queries } from './queries';

/**
 * Different projects may share a database, and each must leave the others' messages and events alone. A project is
 * known by its nodes: instances that have ever had a node in common belong to the same one.
 */

/** The nodes and instances of other projects. `instance` is the parameter that holds this instance's id. */
export function foreignMembers(instance: string): string {
  return `SELECT id FROM members WHERE project IS DISTINCT FROM (SELECT project FROM members WHERE id = ${instance})`;
}

/** Whether an instance is of another project, or of none, as in safe mode. */
export function isOutsider(other: string, instance: string): string {
  const project = `(SELECT project FROM members WHERE id = ${instance})`;
  return `(${project} IS NOT NULL AND ${other} NOT IN (SELECT id FROM members WHERE project = ${project}))`;
}

export async function announce(tx: Queries, providers: string[], otherNodes: string[] = []): Promise<string[]> {
  const { shared, instance } = tx.settings;
  if (!shared) return [];
  await tx.run(
    'UPDATE instances SET providers = $1 WHERE id = $2 AND providers <> $1',
    JSON.stringify(providers),
    instance,
  );
  await joinProject(tx, [...providers, ...otherNodes]);
  const lists = await tx.column<string>('SELECT providers FROM instances WHERE id <> $1', instance);
  const foreign = await tx.column<string>(foreignMembers('$1'), instance);
  return [...lists.flatMap((list) => JSON.parse(list) as string[]), ...foreign];
}

async function joinProject(tx: Queries, nodes: string[]): Promise<void> {
  if (nodes.length === 0) return;
  const ids = [...nodes.toSorted(), tx.settings.instance];
  const known = new Map(
    await tx.queryBatch<[string, string]>('SELECT id, project FROM members WHERE id IN LIST($1, text)', ids),
  );
  // Instances that start together give a new project the same name.
  const [project = ids[0] ?? '', ...merged] = [...new Set(known.values())].sort();
  await tx.runBatch('UPDATE members SET project = $2 WHERE project IN LIST($1, text)', merged, project);
  await tx.runBatch(
    'INSERT INTO members SELECT id, $2 FROM ROWS($1, id text) AS r WHERE true ON CONFLICT DO NOTHING',
    ids.filter((id) => !known.has(id)).map((id) => [id]),
    project,
  );
}

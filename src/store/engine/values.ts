import type { Queries } from './queries';

/** Small named values: webhook secrets, polling cursors, and what adapters must remember. */

export async function value(tx: Queries, name: string, initial?: string): Promise<string | null> {
  if (initial) await tx.run('INSERT INTO meta VALUES ($1, $2) ON CONFLICT DO NOTHING', escaped(name), escaped(initial));
  const [stored] = await tx.column<string>('SELECT value FROM meta WHERE name = $1', escaped(name));
  return stored === undefined ? null : unescaped(stored);
}

export function setValue(tx: Queries, name: string, text: string | null): Promise<void> {
  if (text === null) return tx.run('DELETE FROM meta WHERE name = $1', escaped(name));
  return tx.run(
    'INSERT INTO meta VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value',
    escaped(name),
    escaped(text),
  );
}

/** A text column holds neither NUL nor half a surrogate pair. */
function escaped(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

export async function valueNames(tx: Queries, prefix: string): Promise<string[]> {
  const names = await tx.column<string>('SELECT name FROM meta WHERE name LIKE $1', `${prefix}%`);
  return names.map(unescaped);
}

export function unescaped(stored: string): string {
  return JSON.parse(`"${stored}"`) as string;
}

import type { Transaction } from '../engine/transaction';
import type { Input } from './inputs';

/** A larger origin of a list's recipient holds the list as a rule, and other recipients will come with the same. */
const LARGE_BYTES = 2048;
/** An origin is looked for among this many of the newest. If it is not there it is stored anew, and so becomes one. */
const NEWEST = 4;

/** Stores the origins that several messages share. Gives each input's handle, or null where its origin is its own. */
export async function storeSharedOrigins(tx: Transaction, inputs: Input[]): Promise<(number | null)[]> {
  const uses = new Map<Input['origin'], number>();
  for (const input of inputs) {
    if (isShared(input)) uses.set(input.origin, (uses.get(input.origin) ?? 0) + input.messages.length);
  }
  const handles = new Map<Input['origin'], number>();
  for (const [origin, count] of uses) handles.set(origin, await addUses(tx, origin, count));
  return inputs.map((input) => (isShared(input) ? (handles.get(input.origin) ?? null) : null));
}

function isShared({ shared, origin, messages }: Input): boolean {
  return shared ?? (messages[0]?.body.list !== undefined && String(origin).length > LARGE_BYTES);
}

async function addUses(tx: Transaction, origin: Input['origin'], uses: number): Promise<number> {
  if (typeof origin === 'number') {
    await tx.run('UPDATE origins SET uses = uses + $1 WHERE seq = $2', uses, origin);
    return origin;
  }
  const known = origin.length > LARGE_BYTES ? await useAgain(tx, origin, uses) : undefined;
  if (known !== undefined) return known;
  const [seq = 0] = await tx.connection.reserve(1);
  await tx.run('INSERT INTO origins VALUES ($1, $2, $3)', seq, uses, origin);
  return seq;
}

async function useAgain(tx: Transaction, origin: string, uses: number): Promise<number | undefined> {
  const [seq] = await tx.column<number>(
    `UPDATE origins SET uses = uses + $1 WHERE seq = (
       SELECT max(seq) FROM (SELECT seq, origin FROM origins ORDER BY seq DESC LIMIT ${NEWEST}) AS newest WHERE origin = $2)
     RETURNING seq`,
    uses,
    origin,
  );
  return seq;
}

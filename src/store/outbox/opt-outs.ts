import { isoTime } from '../../common/time';
import type { ReceivingAccount } from '../../outbox/account';
import { numberKey, sameNumber } from '../../sms/phone';
import type { InboundRecord } from '../../sms/record';
import { isOneOf, saysOneOf } from '../../sms/words';
import { type Feature, KEEP_EXISTING, type SchemaDialect } from '../engine/feature';
import type { Queries } from '../engine/queries';

/** What is typed on the virtual phone goes on a list of its own, which bars only simulated messages. */
type List = 'opt_outs' | 'simulated_opt_outs';

/** The stored spellings of these numbers. */
async function listed(tx: Queries, list: List, numbers: string[]): Promise<Map<string, string[]>> {
  const rows = await tx.queryBatch<[number, string]>(
    `SELECT peer, number FROM ${list} WHERE peer IN LIST($1, bigint)`,
    numbers.map(numberKey),
  );
  const byPeer = new Map<number, string[]>();
  for (const [peer, number] of rows) byPeer.set(peer, [...(byPeer.get(peer) ?? []), number]);
  const spellings = (number: string): string[] =>
    byPeer.get(numberKey(number))?.filter((stored) => sameNumber(stored, number)) ?? [];
  return new Map(numbers.map((number) => [number, spellings(number)]));
}

/** Those of the numbers that have opted out. */
export async function findOptedOut(tx: Queries, numbers: string[], simulated: boolean = false): Promise<Set<string>> {
  const found = new Set<string>();
  const lists: List[] = simulated ? ['opt_outs', 'simulated_opt_outs'] : ['opt_outs'];
  for (const list of numbers.length > 0 ? lists : []) {
    // Seeing that a list is empty saves work on SQLite, and would cost a round trip on PostgreSQL.
    if (!tx.settings.shared && (await tx.query(`SELECT 1 FROM ${list} LIMIT 1`)).length === 0) continue;
    for (const [number, spellings] of await listed(tx, list, numbers)) if (spellings.length > 0) found.add(number);
  }
  return found;
}

const rowsOf = (numbers: string[]): unknown[][] => numbers.map((number) => [numberKey(number), number]);

function add(tx: Queries, list: List, numbers: string[]): Promise<void> {
  return tx.runBatch(
    `INSERT INTO ${list} SELECT peer, number, $2 FROM ROWS($1, peer bigint, number text) AS r WHERE true ON CONFLICT DO NOTHING`,
    rowsOf(numbers),
    tx.now,
  );
}

async function remove(tx: Queries, list: List, numbers: string[]): Promise<void> {
  const spellings = [...(await listed(tx, list, numbers)).values()].flat();
  await tx.runBatch(`DELETE FROM ${list} WHERE AMONG(${list}, $1, peer bigint, number text)`, rowsOf(spellings));
}

export async function setOptOut(tx: Queries, numbers: string[], optedOut: boolean): Promise<void> {
  if (optedOut) return add(tx, 'opt_outs', numbers);
  await remove(tx, 'opt_outs', numbers);
  await remove(tx, 'simulated_opt_outs', numbers);
}

export async function obeyStopWords(
  tx: Queries,
  { from, text, simulated }: InboundRecord,
  words: NonNullable<ReceivingAccount['optOutWords']>,
): Promise<void> {
  if (!/^\+?\d+$/.test(from)) return;
  const list = simulated ? 'simulated_opt_outs' : 'opt_outs';
  if (saysOneOf(text, words.stop)) await add(tx, list, [from]);
  else if (isOneOf(text, words.start)) await remove(tx, list, [from]);
}

export async function optOuts(tx: Queries): Promise<{ number: string; at: string; simulated?: true }[]> {
  const rows = await tx.query<[string, number, number]>(
    'SELECT number, at, 0 FROM opt_outs UNION ALL SELECT number, at, 1 FROM simulated_opt_outs ORDER BY at, number',
  );
  return rows.map(([number, at, simulated]) => ({
    number,
    at: isoTime(at),
    ...(simulated ? { simulated: true } : {}),
  }));
}

const createList = (list: List, { name, clustered }: SchemaDialect): string =>
  `CREATE TABLE ${list} (peer bigint, number ${name}, at bigint NOT NULL, PRIMARY KEY (peer, number)) ${clustered}`;
const MOVE = { key: 'peer, number', rowsAtOnce: 5000, onConflict: KEEP_EXISTING };

/** The numbers that have said stop. */
export const OPT_OUTS = {
  tables: [
    { name: 'opt_outs', loss: 'Opt-outs. Add them again from your own records before you send.', move: MOVE },
    { name: 'simulated_opt_outs', loss: 'Opt-outs that were typed on the virtual phone.', move: MOVE },
  ],
  migrations: {
    1: (dialect) => [createList('opt_outs', dialect)],
    2: (dialect) => [createList('simulated_opt_outs', dialect)],
  },
  operations: {
    setOptOut: { run: setOptOut, provesHealth: true },
    optOuts: { run: optOuts },
  },
} satisfies Feature;

import { hasLeft, type Holder } from '../../alarm/members';
import { isSameName } from '../../alarm/people';
import { SESSION_MS, SESSIONS_PER_PERSON } from '../../alarm/sign-in';
import type { Team } from '../../alarm/team';
import type { Shift } from '../engine/feature';
import type { Transaction } from '../engine/transaction';
import { type CodeTry, redeemCode, voidCodes } from './codes';

export interface Session {
  board: string;
  team: string;
  holder: Holder;
  leftMs: number;
}

/** Somebody has signed out, or a team was deployed like this. `countries` are those of the providers. */
export type Ending = { hash: string } | { team: Team; countries: string[] };

type HeldRow = [key: string, holder: string];

const holderOf = ([, json]: HeldRow): Holder => JSON.parse(json) as Holder;
const keyOf = ([key]: HeldRow): string => key;

/** `hash` is that of the new session's token. The person's oldest sessions make room for it. */
export async function openSession(tx: Transaction, attempt: CodeTry, hash: string): Promise<Session | null> {
  const holder = await redeemCode(tx, attempt);
  if (!holder) return null;
  const { board, team, number } = attempt;
  const onNumber = await tx.query<HeldRow>(
    'SELECT hash, holder FROM board_sessions WHERE team = $1 AND number = $2 AND board = $3 ORDER BY until DESC',
    ...[team, number, board],
  );
  const theirs = onNumber.filter((row) => isSameName(holderOf(row).name, holder.name));
  await deleteSessions(tx, theirs.slice(SESSIONS_PER_PERSON - 1).map(keyOf));
  await tx.run(
    'INSERT INTO board_sessions VALUES ($1, $2, $3, $4, $5, $6)',
    ...[hash, board, team, number, JSON.stringify(holder), tx.now + SESSION_MS],
  );
  return { board, team, holder, leftMs: SESSION_MS };
}

export async function findSession(tx: Transaction, hash: string): Promise<Session | null> {
  const [row] = await tx.query<[string, string, string, number]>(
    'SELECT board, team, holder, until FROM board_sessions WHERE hash = $1 AND until > $2',
    hash,
    tx.now,
  );
  if (!row) return null;
  const [board, team, holder, until] = row;
  return { board, team, holder: JSON.parse(holder) as Holder, leftMs: until - tx.now };
}

export async function endAccess(tx: Transaction, ending: Ending): Promise<void> {
  if ('hash' in ending) return deleteSessions(tx, [ending.hash]);
  const { team, countries } = ending;
  const ofLeavers = async (sql: string): Promise<string[]> =>
    (await tx.query<HeldRow>(sql, team.id)).filter((row) => hasLeft(team, countries, holderOf(row))).map(keyOf);
  // The codes go first, so that none is traded for a session on another instance after the sessions were read.
  const codes = await ofLeavers('SELECT id, holder FROM board_codes WHERE team = $1 AND hash IS NOT NULL');
  if (codes.length > 0) await tx.counters.lockAll();
  await voidCodes(tx, codes);
  await deleteSessions(tx, await ofLeavers('SELECT hash, holder FROM board_sessions WHERE team = $1'));
}

function deleteSessions(tx: Transaction, hashes: string[]): Promise<void> {
  return tx.runBatch('DELETE FROM board_sessions WHERE hash IN LIST($1, text)', hashes);
}

export function shiftSessions(tx: Transaction, { byMs, from, to }: Shift): Promise<void> {
  return tx.run(
    `UPDATE board_sessions SET until = until + $1 WHERE until - ${SESSION_MS} BETWEEN $2 AND $3`,
    ...[byMs, from, to],
  );
}

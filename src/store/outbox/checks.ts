import { HOUR_MS } from '../../common/time';
import type { MessageBody } from '../../outbox/body';
import { clearDoubt, mayResend, resolveDoubt } from '../../outbox/doubt';
import type { Message } from '../../outbox/message';
import { dayOf, partsCounter } from '../engine/counters';
import { least } from '../engine/database';
import type { Transaction } from '../engine/transaction';
import { changeMessages, readMessages } from './messages';
import { chargeKeys } from './reserve';

const CHECKS_AT_ONCE = 50;
const ABANDON_AT_ONCE = 500;
const SHORTEST_DOUBT_RETRY_MS = 2000;

export interface Check {
  seq: number;
  inDoubt: boolean;
  /** It is in its first doubt, and its node allows a resend. */
  mayResend: boolean;
  attempts: number;
  attemptedAt?: number;
  body: MessageBody;
  skip?: string[];
  providerIds: string[];
}

export interface Resolution extends Pick<Check, 'seq' | 'attempts'> {
  /** The provider surely never had it, so the attempt costs nothing. Otherwise `onDoubt` decides. */
  neverArrived?: boolean;
}

export interface Checks {
  due: Check[];
  nextInMs?: number;
  /** The store's clock. */
  now: number;
}

export async function takeChecks(tx: Transaction, provider: string, followUpMs: number): Promise<Checks> {
  const seqs: number[] = [];
  for (const inDoubt of [1, 0]) {
    const due = await tx.column<number>(
      `SELECT seq FROM checks WHERE provider = $1 AND in_doubt = $2 AND due <= $3
       ORDER BY due LIMIT $4 FOR UPDATE SKIP LOCKED`,
      provider,
      inDoubt,
      tx.now,
      CHECKS_AT_ONCE - seqs.length,
    );
    seqs.push(...due);
  }
  const messages = await readMessages(tx, seqs);
  await tx.runBatch(
    'UPDATE checks SET due = r.due FROM ROWS($1, seq bigint, due bigint) AS r WHERE checks.seq = KEY(r.seq)',
    messages.map((message) => [message.seq, nextCheck(message, followUpMs, tx.now)]),
  );
  const [earliest = []] = await tx.query<(number | null)[]>(
    `SELECT ${least('due', 'checks', 'provider = $1 AND in_doubt = 0')},
            ${least('due', 'checks', 'provider = $1 AND in_doubt = 1')}`,
    provider,
  );
  const next = Math.min(...earliest.map((due) => due ?? Infinity));
  return {
    due: messages.map(describe),
    nextInMs: next === Infinity ? undefined : Math.max(0, next - tx.now),
    now: tx.now,
  };
}

/** The longer a message has been open, the more rarely it is asked about. */
function nextCheck({ state }: Message, followUpMs: number, now: number): number {
  const shortest = state.phase === 'doubt' ? SHORTEST_DOUBT_RETRY_MS : followUpMs;
  const longest = state.phase === 'doubt' ? 60_000 : HOUR_MS;
  return Math.ceil(now + Math.max(shortest, Math.min((now - (state.checkAt ?? now)) / 4, longest)));
}

function describe(message: Message): Check {
  const { seq, body, providerIds, attemptedAt } = message;
  const { phase, attempts, skip } = message.state;
  return {
    seq,
    body,
    inDoubt: phase === 'doubt',
    mayResend: mayResend(message),
    attempts,
    attemptedAt,
    skip,
    providerIds,
  };
}

export async function resolveDoubts(tx: Transaction, resolutions: Resolution[]): Promise<void> {
  const seqs = resolutions.map(({ seq }) => seq);
  await changeMessages(tx, seqs, (messages) => {
    for (const { seq, attempts, neverArrived } of resolutions) {
      const message = messages.get(seq);
      if (message?.state.phase !== 'doubt' || message.state.attempts !== attempts) continue;
      if (neverArrived) refund(tx, message, clearDoubt(message));
      else resolveDoubt(message, tx.now);
    }
  });
}

function refund(tx: Transaction, { body, state, attemptedAt = tx.now }: Message, attempts: number): void {
  if (!state.via) return;
  tx.counters.add(partsCounter(state.via.id, dayOf(attemptedAt)), -attempts * body.parts);
  if (state.reserved) chargeKeys(tx, body, state.via.id, dayOf(attemptedAt), -state.reserved);
  state.reserved = undefined;
}

export async function abandonChecks(tx: Transaction, providers: string[]): Promise<boolean> {
  const undeployed = await findUndeployed(tx, providers);
  if (undeployed === null) return false;
  const seqs = await tx.column<number>(
    `SELECT seq FROM checks WHERE provider = $1 LIMIT ${ABANDON_AT_ONCE}`,
    undeployed,
  );
  await changeMessages(tx, seqs, (messages) => {
    for (const message of messages.values()) {
      if (message.state.phase === 'doubt') resolveDoubt(message, tx.now);
      message.state.checkAt = undefined;
      message.changed = true;
    }
  });
  return true;
}

/** Steps through the index from provider to provider, where DISTINCT would read every row. */
async function findUndeployed(tx: Transaction, providers: string[]): Promise<string | null> {
  let provider: string | null = '';
  do {
    [provider = null] = await tx.column<string | null>(
      `SELECT ${least('provider', 'checks', 'provider > $1')}`,
      provider,
    );
  } while (provider !== null && providers.includes(provider));
  return provider;
}

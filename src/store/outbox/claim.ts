import { mayUseReserve } from '../../outbox/body';
import type { Message } from '../../outbox/message';
import { OVERTAKEN_MS } from '../../outbox/reply-matching';
import { dayOf, paceCounter, partsCounter } from '../engine/counters';
import type { Transaction } from '../engine/transaction';
import type { Claim, Claimed, ClaimRequest } from './claim-request';
import { type Head, Heads } from './heads';
import { deleteFromQueue } from './index-rows';
import { marksOf } from './marks';
import { messageFrom } from './messages';
import { findOptedOut } from './opt-outs';
import { Shares } from './reserve';

/** With a rate, only what may go this soon is marked, so that a priority message never waits behind much. */
const PACE_HORIZON_MS = 200;
const MAX_PARTS = 255;

export async function claim(tx: Transaction, request: ClaimRequest): Promise<Claim> {
  const { account, rate, dailyLimit, alarmReserve = 0 } = request;
  const provider = account.via.id;
  const result: Claim = { messages: [], drained: [], fronts: [], now: tx.now };
  const marks = await marksOf(tx).of(provider);
  let room = request.maxMarked;
  marks.forEach(([, parts]) => (room -= parts));
  if (room <= 0) return result;

  const limit = rate ? Math.min(room, Math.ceil((rate * PACE_HORIZON_MS) / 1000) + 1) : room;
  const day = dayOf(tx.now);
  const lanes = new Heads(tx, request);
  const [heads, isMember, usedToday, pace] = await Promise.all([
    lanes.first(limit),
    tx.isMember(),
    dailyLimit ? tx.counters.lock(partsCounter(provider, day)) : 0,
    rate ? Pace.lock(tx, provider, rate) : undefined,
  ]);
  if (!isMember) return { ...result, retryInMs: 500 };

  const messages = heads.map(({ row }) => messageFrom(row));
  const { simulated } = account.via;
  const suspects = messages.filter((_, index) => simulated || heads[index]?.mayBeOptedOut);
  const optedOut = await findOptedOut(
    tx,
    suspects.map(({ body }) => body.to),
    simulated,
  );
  let allowance = dailyLimit ? dailyLimit - usedToday : Infinity;
  let charged = 0;
  const shares = new Shares(tx, provider, day, alarmReserve);
  if (dailyLimit && messages.reduce((sum, { body }) => sum + body.parts, 0) > allowance)
    await shares.read(messages.map(({ body }) => body));
  const remembered = marksOf(tx).claimed;

  /** Gives false if the message does not fit. */
  const take = (message: Message): boolean => {
    const { seq, body } = message;
    const { parts } = body;
    if (parts > room && marks.size > 0) return false;
    const claimed = describe(message, account.via.account);
    const reserved = Math.max(0, parts - Math.max(0, allowance));
    if (optedOut.has(body.to)) claimed.barred = 'opted_out';
    else if (parts > allowance + (mayUseReserve(body) ? alarmReserve : 0)) claimed.barred = 'daily_limit';
    else if (reserved > 0 && !shares.admits(body, reserved)) claimed.barred = 'reserve_share';
    else {
      if (pace && pace.delayMs > PACE_HORIZON_MS) return false;
      claimed.delayMs = pace?.take(parts);
      allowance -= parts;
      charged += parts;
      if (reserved > 0) shares.charge(body, reserved);
    }
    room -= parts;
    if (claimed.barred) marks.set(seq, [seq, parts, 0]);
    else marks.set(seq, reserved > 0 ? [seq, parts, day, reserved] : [seq, parts, day]);
    remembered?.set(seq, message);
    result.messages.push(claimed);
    return true;
  };
  for (const message of messages) if (!take(message)) break;

  const taken = heads.slice(0, result.messages.length);
  await removeFromQueue(tx, taken);
  tx.counters.add(partsCounter(provider, day), charged);
  if (taken.length > 0) marksOf(tx).touch(account);
  if (heads.length > 0 && pace && pace.delayMs > PACE_HORIZON_MS / 2)
    result.retryInMs = pace.delayMs - PACE_HORIZON_MS / 2;
  return Object.assign(result, lanes.after(taken));
}

async function removeFromQueue(tx: Transaction, taken: Head[]): Promise<void> {
  if (tx.settings.shared) {
    return deleteFromQueue(
      tx,
      taken.map(({ lane, rank, row: [seq] }) => [lane, rank, seq]),
    );
  }
  // A sole instance skips nothing, so what it took is the start of each lane, and one statement removes that.
  for (const { lane, rank, row } of new Map(taken.map((head) => [head.lane, head])).values()) {
    await tx.run('DELETE FROM queue WHERE lane = $1 AND (rank, seq) <= ($2, $3)', lane, rank, row[0]);
  }
}

function describe({ seq, body, state }: Message, digest: string): Claimed {
  const { attempts, skip, routing, refusals, reference, ids = [], partsSent, via } = state;
  const progress = reference !== undefined && via?.account === digest ? { reference, ids, ...partsSent } : undefined;
  return { seq, attempts, body, skip, routing, refusals, progress };
}

/** Hands out evenly spaced times from a provider's one timeline, which all instances share. */
class Pace {
  private constructor(
    private readonly tx: Transaction,
    private readonly counter: string,
    private readonly rate: number,
    private stored: number,
    private next: number,
  ) {}

  static async lock(tx: Transaction, provider: string, rate: number): Promise<Pace> {
    const counter = paceCounter(provider);
    const stored = await tx.counters.lock(counter);
    const now = tx.now * 1000;
    // A time further ahead than the longest message could have pushed it comes from another rate or a reset clock.
    const horizonMs = PACE_HORIZON_MS + (tx.settings.shared ? OVERTAKEN_MS : 0);
    const stale = stored > now + horizonMs * 1000 + (MAX_PARTS / rate) * 1e6;
    return new Pace(tx, counter, rate, stored, stale ? now : Math.max(now, stored));
  }

  get delayMs(): number {
    return this.next / 1000 - this.tx.now;
  }

  take(parts: number): number {
    const { delayMs } = this;
    this.next += Math.ceil((parts / this.rate) * 1e6);
    this.tx.counters.add(this.counter, this.next - this.stored);
    this.stored = this.next;
    return delayMs;
  }
}

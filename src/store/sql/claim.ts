import type { Message } from '../message';
import type { Claim, Claimed, ClaimRequest } from '../store';
import { dayOf, paceCounter, partsCounter } from './counters';
import { RANK } from './index-rows';
import { readMessages } from './messages';
import { findOptedOut } from './opt-outs';
import type { Transaction } from './transaction';

/** With a rate, only what may go this soon is marked, so that a priority message never waits behind much. */
const PACE_HORIZON_MS = 200;
const MAX_PARTS = 255;
/** How far a transaction's time may be behind that of another instance, which overtook it. */
const OVERTAKEN_MS = 2000;

type Head = [lane: number, rank: number, seq: number, parts: number];

export async function claim(tx: Transaction, request: ClaimRequest): Promise<Claim> {
  const { account, rate, dailyLimit, alarmReserve = 0 } = request;
  const provider = account.via.id;
  const result: Claim = { messages: [], drained: [], now: tx.now };
  if (!(await tx.isMember())) return { ...result, retryInMs: 500 };

  const marks = await tx.marks.of(provider);
  let room = request.maxMarked;
  for (const [, parts] of marks.values()) room -= parts;
  if (room <= 0) return result;

  const limit = rate ? Math.min(room, Math.ceil((rate * PACE_HORIZON_MS) / 1000) + 1) : room;
  const { heads, short } = await readHeads(tx, request, limit);
  if (heads.length === 0) return { ...result, drained: short };

  const messages = new Map(
    (
      await readMessages(
        tx,
        heads.map((head) => head[2]),
      )
    ).map((message) => [message.seq, message]),
  );
  const optedOut = await findOptedOut(tx, [...messages.values()], account.via.simulated);
  const day = dayOf(tx.now);
  let allowance = dailyLimit ? dailyLimit - (await tx.counters.lock(partsCounter(provider, day))) : Infinity;
  const pace = rate ? await Pace.lock(tx, provider, rate) : undefined;
  let charged = 0;

  for (const [, , seq, parts] of heads) {
    const message = messages.get(seq);
    if (!message || (parts > room && marks.size > 0)) break;
    const claimed = describe(message, account.via.account);
    if (optedOut.has(message)) claimed.barred = 'opted_out';
    else if (parts > allowance + (message.body.alarm ? alarmReserve : 0)) claimed.barred = 'daily_limit';
    else {
      if (pace && pace.delayMs > PACE_HORIZON_MS) break;
      claimed.delayMs = pace?.take(parts);
      allowance -= parts;
      charged += parts;
    }
    room -= parts;
    marks.set(seq, [seq, parts, claimed.barred ? 0 : day]);
    tx.claimed?.set(seq, message);
    result.messages.push(claimed);
  }

  const taken = heads.splice(0, result.messages.length);
  await removeFromQueue(tx, taken);
  tx.counters.add(partsCounter(provider, day), charged);
  if (taken.length > 0) tx.marks.touch(account);
  result.drained = short.filter((lane) => !heads.some((head) => head[0] === lane));
  if (pace && pace.delayMs > PACE_HORIZON_MS / 2) result.retryInMs = pace.delayMs - PACE_HORIZON_MS / 2;
  return result;
}

/** The first ready messages over all lanes, in sending order; and the lanes that have no more than were read. */
async function readHeads(
  tx: Transaction,
  { lanes, lastLanes, priorityOnly = [] }: ClaimRequest,
  limit: number,
): Promise<{ heads: Head[]; short: number[] }> {
  let heads: Head[] = [];
  const short: number[] = [];
  for (const lane of lanes) {
    const rows = await tx.query<Head>(
      `SELECT lane, rank, seq, parts FROM queue WHERE lane = $1 AND rank < $3
       ORDER BY rank, seq LIMIT $2 FOR UPDATE SKIP LOCKED`,
      lane,
      limit,
      priorityOnly.includes(lane) ? RANK.normal : RANK.notReady,
    );
    if (rows.length < limit) short.push(lane);
    heads = heads.concat(rows);
  }
  const last = new Set(lastLanes);
  const isLast = ([lane]: Head): number => Number(last.has(lane));
  if (lanes.length > 1) heads.sort((a, b) => a[1] - b[1] || isLast(a) - isLast(b) || a[2] - b[2]);
  const beyond = heads.splice(limit);
  return { heads, short: short.filter((lane) => !beyond.some((head) => head[0] === lane)) };
}

async function removeFromQueue(tx: Transaction, taken: Head[]): Promise<void> {
  const runs = new Map<string, { lane: number; rank: number; seqs: number[] }>();
  let run: { lane: number; rank: number; seqs: number[] } | undefined;
  for (const [lane, rank, seq] of taken) {
    if (run?.lane !== lane || run.rank !== rank) {
      run = runs.get(`${lane} ${rank}`) ?? { lane, rank, seqs: [] };
      runs.set(`${lane} ${rank}`, run);
    }
    run.seqs.push(seq);
  }
  for (const { lane, rank, seqs } of runs.values()) {
    if (tx.settings.shared) {
      await tx.runBatch(
        'DELETE FROM queue WHERE seq IN LIST($1, bigint) AND lane = $2 AND rank = $3',
        seqs,
        lane,
        rank,
      );
    } else {
      // A sole instance skips nothing, so what it took is the start of the queue.
      await tx.run('DELETE FROM queue WHERE lane = $1 AND rank = $2 AND seq <= $3', lane, rank, seqs.at(-1) ?? 0);
    }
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

import { DAY_MS } from '../../common/time';
import type { ClockStep } from './clock-watch';
import { least } from './database';
import type { Deadline, Feature, Purge } from './feature';
import { refuseIfSealed } from './seal';
import type { Transaction } from './transaction';
import { setValue, value } from './values';

/** The most rows of one table that a purge deletes, so that it never holds up sending for long. */
export const PURGE_AT_ONCE = 2000;
/** What is due may be locked by another instance, which is no reason to spin. */
const SHARED_PAUSE_MS = 20;

/** Runs the features' upkeep. */
export class Housekeeping {
  private readonly deadlines: Deadline[];
  private readonly purges: (Purge & { table: string })[];
  /** Those whose earliest time makes a purge due. */
  private readonly purgeTimes: Purge[];
  private readonly select: string;

  constructor(private readonly features: readonly Feature[]) {
    const deadlines = features.flatMap((feature) => feature.deadlines ?? []);
    this.deadlines = [...deadlines.filter(({ first }) => first), ...deadlines.filter(({ first }) => !first)];
    this.purges = features.flatMap(({ tables }) =>
      tables.flatMap(({ name, purge }) => (purge ? [{ ...purge, table: name }] : [])),
    );
    const purgeTimes = this.purges.filter(({ unindexed }) => !unindexed);
    this.purgeTimes = purgeTimes;
    const earliest = [...this.deadlines, ...purgeTimes].map(({ column, table }) => least(column, table));
    this.select = `SELECT ${earliest.join(', ')}`;
  }

  /** Takes up what the process that used the store before may have left half done. */
  async recover(tx: Transaction): Promise<void> {
    await refuseIfSealed(tx.connection);
    for (const feature of this.features) await feature.recover?.(tx);
  }

  /** Does what has come due, and notes when to come again. With nothing due it only reads, to spare SD cards. */
  async round(tx: Transaction): Promise<void> {
    await tx.doDeferred('due');
    const due = await this.dueTimes(tx);
    for (const [index, { run }] of this.deadlines.entries())
      if ((due.deadlines[index] ?? Infinity) <= tx.now) await run(tx);
    if (due.purge <= tx.now) await this.purge(tx);
    if (tx.settings.shared && (await tx.isMember())) for (const feature of this.features) await feature.adopt?.(tx);
    const { next } = due.next <= tx.now ? await this.dueTimes(tx) : due;
    tx.wakeBy(tx.settings.shared ? Math.max(next, tx.now + SHARED_PAUSE_MS) : next);
  }

  /**
   * Moves the stored times by a step of the clock, so that whatever was to last a while still lasts that long.
   * A step ahead corrects the clock that the computer started with, so times from before that start stay as they are.
   */
  async followClock(tx: Transaction, step: ClockStep): Promise<void> {
    if (tx.settings.shared && !(await isFirstToSee(tx, step))) return;
    const { byMs, at } = step;
    const [from, to] = byMs > 0 ? [step.bootedAt, at] : [0, Number.MAX_SAFE_INTEGER];
    // A feature's times are put right before it hears that those of its messages have changed.
    for (const feature of this.features.toReversed()) await feature.followClock?.(tx, { byMs, from, to, at });
    tx.wakeBy(tx.now);
  }

  private async purge(tx: Transaction): Promise<void> {
    for (const purge of this.purges) {
      const by = tx.now - retentionOf(tx, purge.retained);
      await ('run' in purge ? purge.run(tx, by) : purgeOldest(tx, purge.table, purge.key, purge.column, by));
    }
  }

  private async dueTimes(tx: Transaction): Promise<{ deadlines: number[]; purge: number; next: number }> {
    const [row = []] = await tx.query<(number | null)[]>(this.select);
    const times = row.map((time) => time ?? Infinity);
    const deadlines = times.splice(0, this.deadlines.length);
    // Purging late gathers many records into one write.
    const slack = Math.min(retentionOf(tx, true) / 20, 600_000);
    const purge =
      Math.min(...times.map((time, index) => time + retentionOf(tx, this.purgeTimes[index]?.retained))) + slack;
    return { deadlines, purge, next: Math.min(purge, ...deadlines) };
  }
}

/** The journal's is never the shorter one, since the rules need an alarm for as long as its texts are kept. */
export function retentionOf({ settings }: Transaction, retained: Purge['retained']): number {
  if (!retained) return 0;
  const { retentionDays, alarmRetentionDays = 0 } = settings;
  return Math.ceil(Math.max(retentionDays, retained === 'journal' ? alarmRetentionDays : 0) * DAY_MS);
}

/** Deletes the oldest rows whose `column` is at or before `by`. */
async function purgeOldest(
  tx: Transaction,
  table: string,
  [key, type]: [column: string, type: 'bigint' | 'text'],
  column: string,
  by: number,
): Promise<void> {
  const keys = await tx.column(
    `SELECT ${key} FROM ${table} WHERE ${column} <= $1 ORDER BY ${column} LIMIT ${PURGE_AT_ONCE} FOR UPDATE SKIP LOCKED`,
    by,
  );
  await tx.runBatch(`DELETE FROM ${table} WHERE ${key} IN LIST($1, ${type})`, keys);
}

/** Instances measure the same step slightly differently. */
const SAME_STEP_MS = 3000;

async function isFirstToSee(tx: Transaction, { byMs, seenAt }: ClockStep): Promise<boolean> {
  // Taking the counters' lock makes instances come here one at a time.
  await tx.counters.lockAll();
  const latest = JSON.parse((await value(tx, 'clockStep')) ?? 'null') as { byMs: number; at: number } | null;
  if (latest && Math.abs(latest.byMs - byMs) < SAME_STEP_MS && latest.at > seenAt + byMs - SAME_STEP_MS) return false;
  await setValue(tx, 'clockStep', JSON.stringify({ byMs, at: tx.now }));
  return true;
}

import { shiftAlarms } from '../alarms/advance';
import type { ClockStep } from '../clock-watch';
import type { Message } from '../message';
import { shiftTimes } from '../rules/deadlines';
import { changeMessages } from './messages';
import { shiftParked } from './parked';
import type { Transaction } from './transaction';
import { setValue, value } from './values';

const MESSAGES_AT_ONCE = 2000;
/** Instances measure the same step slightly differently. */
const SAME_STEP_MS = 3000;

/**
 * Moves the stored times by a step of the clock, so that whatever was to last a while still lasts that long.
 * A step ahead corrects the clock that the computer started with, so times from before that start stay as they are.
 */
export async function followClockStep(tx: Transaction, step: ClockStep): Promise<void> {
  if (tx.settings.shared && !(await isFirstToSee(tx, step))) return;
  const { byMs } = step;
  const [from, to] = byMs > 0 ? [step.bootedAt, step.at] : [0, Number.MAX_SAFE_INTEGER];
  await tx.run('UPDATE messages SET done_at = done_at + $1 WHERE done_at >= $2 AND done_at <= $3', byMs, from, to);
  await tx.run('UPDATE inbox SET at = at + $1 WHERE at >= $2 AND at <= $3', byMs, from, to);
  await tx.run('UPDATE seen SET until = until + $1 WHERE until > $2', byMs, step.at);
  await tx.run('UPDATE fragments SET due = due + $1', byMs);
  await shiftParked(tx, byMs);
  await shiftAlarms(tx, byMs, from, to);
  await shiftMessages(tx, byMs, ({ body }) => body.queuedAt >= from && body.queuedAt <= to);
  tx.wakeBy(tx.now);
}

async function isFirstToSee(tx: Transaction, { byMs, seenAt }: ClockStep): Promise<boolean> {
  // Taking the counters' lock makes instances come here one at a time.
  await tx.counters.lockAll();
  const latest = JSON.parse((await value(tx, 'clockStep')) ?? 'null') as { byMs: number; at: number } | null;
  if (latest && Math.abs(latest.byMs - byMs) < SAME_STEP_MS && latest.at > seenAt + byMs - SAME_STEP_MS) return false;
  await setValue(tx, 'clockStep', JSON.stringify({ byMs, at: tx.now }));
  return true;
}

async function shiftMessages(tx: Transaction, byMs: number, isAffected: (message: Message) => boolean): Promise<void> {
  const select = `SELECT seq FROM messages WHERE seq > $1 AND done_at IS NULL ORDER BY seq LIMIT ${MESSAGES_AT_ONCE}`;
  let seqs = await tx.column<number>(select, 0);
  while (seqs.length > 0) {
    const bodies: unknown[][] = [];
    await changeMessages(tx, seqs, (messages) => {
      for (const message of [...messages.values()].filter(isAffected)) {
        shiftTimes(message, byMs);
        bodies.push([message.seq, JSON.stringify(message.body)]);
      }
    });
    await tx.runBatch(
      'UPDATE messages SET body = r.body FROM ROWS($1, seq bigint, body text) AS r WHERE messages.seq = KEY(r.seq)',
      bodies,
    );
    seqs = await tx.column<number>(select, seqs.at(-1) ?? 0);
  }
}

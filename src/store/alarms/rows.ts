import { digest } from '../sql/dedupe';
import type { Transaction } from '../sql/transaction';
import type { Alarm } from './alarm';
import { contextOf } from './plans';
import { type Context, type Effect, isCurrent, isOpen } from './rules';

/** An alarm while a transaction works on it. */
export interface Loaded {
  alarm: Alarm;
  /** The flow message that raised it, as JSON. */
  origin: string;
  context: Context;
  /** What the rules have said must follow. */
  effects: Effect[];
}

export const STAGE = { passedOn: 0, unanswered: 1, closed: 2 } as const;

export const slotOf = ({ node, key }: Pick<Alarm, 'node' | 'key'>): string => digest(node, key);

export async function loadAlarms(tx: Transaction, by: 'id' | 'slot', values: string[]): Promise<Loaded[]> {
  const sql = `SELECT alarm, origin FROM alarms WHERE ${by} IN LIST($1, text)`;
  const rows = await tx.queryBatch<[string, string]>(sql, [...new Set(values)]);
  const loaded: Loaded[] = [];
  for (const [json, origin] of rows) {
    const alarm = JSON.parse(json) as Alarm;
    const context = await contextOf(tx, alarm.node);
    if (context) loaded.push({ alarm, origin, context, effects: [] });
  }
  return loaded.sort((a, b) => a.alarm.raisedAt - b.alarm.raisedAt || a.alarm.code - b.alarm.code);
}

export async function writeAlarms(tx: Transaction, loaded: Loaded[]): Promise<void> {
  const rows = loaded.map(({ alarm, origin, context }) => {
    const { id, node, code, raisedAt, due = null } = alarm;
    if (due !== null) tx.wakeBy(due);
    const slot = isCurrent(alarm) ? slotOf(alarm) : null;
    return [
      id,
      node,
      slot,
      code,
      stageOf(alarm),
      raisedAt,
      due,
      doneAtOf(alarm, context),
      JSON.stringify(alarm),
      origin,
    ];
  });
  await tx.runBatch(
    `INSERT INTO alarms SELECT * FROM ROWS($1, id text, node text, slot text, code bigint, stage bigint, raised_at bigint,
       due bigint, done_at bigint, alarm text, origin text) AS r WHERE true
     ON CONFLICT (id) DO UPDATE SET slot = excluded.slot, stage = excluded.stage, raised_at = excluded.raised_at,
       due = excluded.due, done_at = excluded.done_at, alarm = excluded.alarm`,
    rows,
  );
}

function stageOf(alarm: Alarm): number {
  if (!isOpen(alarm)) return STAGE.closed;
  return alarm.state === 'raised' ? STAGE.passedOn : STAGE.unanswered;
}

/** Retention starts once the alarm neither moves on by itself nor keeps its key from being raised anew. */
function doneAtOf(alarm: Alarm, { plan, now }: Context): number | null {
  if (!isCurrent(alarm)) return now;
  if (alarm.state === 'raised') return null;
  return Math.ceil(Math.max(now, (alarm.takenAt ?? alarm.unansweredAt ?? now) + plan.rearmSeconds * 1000));
}

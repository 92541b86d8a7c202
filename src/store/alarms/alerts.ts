import type { Person } from '../../message/alarm/record';
import { numberKey } from '../../message/phone';
import type { Transaction } from '../sql/transaction';
import type { Alarm } from './alarm';
import type { Loaded } from './rows';
import { noticeFor } from './rules';
import { asksForReply, namesAny, textsAbout, withdrawTexts } from './withdrawal';

/** The table `alerts`, which says who is to be told of which alarm, and who has been. */

/** Said plainly, these would let a planner walk the index of all that is told, or owed, in search of a few rows. */
export const IS_TOLD = 'coalesce(told_at, -1) >= 0';
const OWES_ALERT = "coalesce(owed, '') = 'alert'";

export interface Alert {
  alarm: Alarm;
  person: Person;
}

/** The key of a row. */
export type AlertKey = [alarm: string, number: string, step: number];

export async function addAlerts(tx: Transaction, alerts: Alert[]): Promise<void> {
  // Somebody whose text from an earlier step has not left yet does not get a second one behind it.
  const unsent = await tx.queryBatch<AlertKey>(
    `SELECT alarm, number, step FROM alerts WHERE alarm IN LIST($1, text) AND told_at IS NULL
     AND (owed IS NOT NULL OR (SELECT status FROM messages WHERE id = alerts.message) = 'queued')`,
    alerts.filter(({ alarm }) => alarm.stepsBegun > 1).map(({ alarm }) => alarm.id),
  );
  const earlierSteps = new Map(unsent.map(([id, number, step]) => [`${id} ${number}`, step]));
  const moved: unknown[][] = [];
  const added: unknown[][] = [];
  for (const { alarm, person } of alerts) {
    const { id, node, code, stepsBegun: step } = alarm;
    const { number } = person;
    const name = JSON.stringify(person.name);
    const earlier = earlierSteps.get(`${id} ${number}`);
    if (earlier !== undefined) moved.push([id, number, earlier, step]);
    else added.push([id, number, step, node, numberKey(number), name, code, 'alert', null, null, 0, 0]);
    tx.alarms.addGroup({ node, number, kind: 'alert' });
  }
  await insertAlerts(tx, added);
  await tx.runBatch(
    `UPDATE alerts SET step = r.later FROM ROWS($1, alarm text, number text, step bigint, later bigint) AS r
     WHERE alerts.alarm = KEY(r.alarm) AND alerts.number = r.number AND alerts.step = r.step`,
    moved,
  );
}

export function insertAlerts(tx: Transaction, rows: readonly unknown[][]): Promise<void> {
  return tx.runBatch(
    `INSERT INTO alerts SELECT * FROM ROWS($1, alarm text, number text, step bigint, node text, peer bigint, name text,
       code bigint, owed text, message text, told_at bigint, simulated bigint, failed bigint) AS r WHERE true
     ON CONFLICT DO NOTHING`,
    rows,
  );
}

/** For alarms that are no longer open: nobody else is alerted, and those who were get their notice. */
export async function closeAlerts(tx: Transaction, closed: Loaded[]): Promise<void> {
  const ids = closed.map(({ alarm }) => alarm.id);
  await tx.runBatch(`UPDATE alerts SET owed = NULL WHERE alarm IN LIST($1, text) AND ${OWES_ALERT}`, ids);
  await oweNotices(tx, closed, await firstTold(tx, ids));
  const named = new Set(ids);
  const outdated = (await textsAbout(tx, ids)).filter((text) => asksForReply(text) && namesAny(text, named));
  await withdrawTexts(tx, outdated);
}

/** For each of the alarms and each person who was told of it, the first step that told them. */
export function firstTold(tx: Transaction, alarms: string[]): Promise<AlertKey[]> {
  return tx.queryBatch<AlertKey>(
    `SELECT alarm, number, min(step) FROM alerts WHERE alarm IN LIST($1, text) AND ${IS_TOLD}
     GROUP BY alarm, number`,
    alarms,
  );
}

/** A notice takes the place of an earlier one that is still owed. */
export async function oweNotices(tx: Transaction, closed: Loaded[], told: AlertKey[]): Promise<void> {
  const byId = new Map(closed.map((loaded) => [loaded.alarm.id, loaded]));
  const rows: unknown[][] = [];
  for (const [id, number, step] of told) {
    const loaded = byId.get(id);
    const kind = loaded && noticeFor(loaded.alarm, number, loaded.context.plan);
    if (!kind) continue;
    rows.push([id, number, step, kind]);
    tx.alarms.addGroup({ node: loaded.alarm.node, number, kind });
  }
  await tx.runBatch(
    `UPDATE alerts SET owed = r.owed FROM ROWS($1, alarm text, number text, step bigint, owed text) AS r
     WHERE alerts.alarm = KEY(r.alarm) AND alerts.number = r.number AND alerts.step = r.step`,
    rows,
  );
}

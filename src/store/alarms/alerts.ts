import type { Alarm, Alert, OwedKind } from '../../alarm/alarm';
import type { HoldCause } from '../../alarm/record';
import { getOrMake } from '../../common/values';
import { numberKey } from '../../sms/phone';
import type { Parameter } from '../engine/database';
import type { Transaction } from '../engine/transaction';

/** The table `alerts`. `name` is JSON, since a text column holds neither NUL nor half a surrogate pair. */

/** Its columns, of which `step` holds the serial; and then the status of its text while that has not left. */
export type AlertRow = [
  alarm: string,
  number: string,
  serial: number,
  node: string,
  peer: number,
  name: string,
  code: number,
  owed: OwedKind | null,
  message: string | null,
  toldAt: number | null,
  simulated: number,
  failed: number,
  held: HoldCause | null,
  details: string | null,
  status?: string | null,
];

/** What is never searched for is kept as JSON. */
type Details = Pick<Alert, 'step' | 'round' | 'sent' | 'provider' | 'failedBy' | 'mayRetry' | 'declined'>;

/** By alarm, and oldest first. */
export async function readAlerts(tx: Transaction, alarms: string[]): Promise<Map<string, AlertRow[]>> {
  // A text in doubt has told its person, and may still wait for a second try.
  const rows = await tx.queryBatch<AlertRow>(
    `SELECT *, CASE WHEN told_at IS NULL OR details NOT LIKE '%"sent":%'
       THEN (SELECT status FROM messages WHERE id = alerts.message) END
     FROM alerts WHERE alarm IN LIST($1, text)`,
    alarms,
  );
  const byAlarm = new Map<string, AlertRow[]>();
  for (const row of rows.sort((a, b) => a[2] - b[2])) getOrMake(byAlarm, row[0], () => []).push(row);
  return byAlarm;
}

export function alertFrom(row: AlertRow): Alert {
  const [, number, serial, , , name, , owed, message, toldAt, simulated, failed, held, json, status] = row;
  // Version 2 of the store had one row for each step, and no details.
  const details = json
    ? (JSON.parse(json) as Details)
    : { step: serial, round: 1, sent: toldAt === null ? undefined : ('accepted' as const) };
  return {
    name: JSON.parse(name) as string,
    number,
    serial,
    owed: owed ?? undefined,
    held: held ?? undefined,
    textId: message ?? undefined,
    isQueued: status === 'queued',
    toldAt: toldAt ?? undefined,
    simulated: simulated === 1,
    failed: failed === 1,
    ...details,
  };
}

function rowOf({ id, node, code }: Alarm, alert: Alert): AlertRow {
  const { name, number, serial, owed = null, textId = null, toldAt = null, simulated, failed, held = null } = alert;
  const { step, round, sent, provider, failedBy, mayRetry, declined } = alert;
  const details = JSON.stringify({ step, round, sent, provider, failedBy, mayRetry, declined } satisfies Details);
  const person = [numberKey(number), JSON.stringify(name)] as const;
  return [id, number, serial, node, ...person, code, owed, textId, toldAt, +simulated, +failed, held, details];
}

/** Writes what differs from the rows that were read. Gives whether anything did. */
export async function writeAlerts(
  tx: Transaction,
  alarms: { alarm: Alarm; stored?: { alerts: AlertRow[] } }[],
): Promise<boolean> {
  const gone: Parameter[][] = [];
  const changed: AlertRow[] = [];
  for (const { alarm, stored } of alarms) {
    if (!stored) {
      for (const alert of alarm.alerts) changed.push(rowOf(alarm, alert));
      continue;
    }
    const left = new Map(stored.alerts.map((row) => [`${row[1]} ${row[2]}`, row]));
    for (const alert of alarm.alerts) {
      const row = rowOf(alarm, alert);
      const key = `${alert.number} ${alert.serial}`;
      const before = left.get(key);
      left.delete(key);
      if (!before || row.some((value, column) => value !== before[column])) changed.push(row);
    }
    for (const [id, number, serial] of left.values()) gone.push([id, number, serial]);
  }
  await tx.runBatch('DELETE FROM alerts WHERE AMONG(alerts, $1, alarm text, number text, step bigint)', gone);
  await tx.runBatch(
    `INSERT INTO alerts SELECT * FROM ROWS($1, alarm text, number text, step bigint, node text, peer bigint, name text,
       code bigint, owed text, message text, told_at bigint, simulated bigint, failed bigint, held text, details text) AS r
     WHERE true
     ON CONFLICT (alarm, number, step) DO UPDATE SET name = excluded.name, code = excluded.code, owed = excluded.owed,
       message = excluded.message, told_at = excluded.told_at, simulated = excluded.simulated, failed = excluded.failed,
       held = excluded.held, details = excluded.details`,
    changed,
  );
  return gone.length + changed.length > 0;
}

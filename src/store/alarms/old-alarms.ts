import type { Alarm, AlarmPlan } from '../../alarm/alarm';
import { oldAlarmOf, see } from '../../alarm/outcome';
import { upgradeAlarm } from '../../alarm/upgrade';
import { PURGE_AT_ONCE, retentionOf } from '../engine/housekeeping';
import type { Transaction } from '../engine/transaction';
import { setValue, value } from '../engine/values';
import { deleteFromJournal, type JournalRow, noteTeam, writeJournal } from './journal-rows';
import { packOld, unpackOld } from './old-record';
import { ALARMS_AT_ONCE } from './rows';
import { contextOf, lockAlarms } from './work';

/** The table `old_alarms`, to which an alarm moves when its flow message is deleted. The rules never look there. */

/** The store has this value from the migration that makes the journal until the alarms have joined it. */
export const JOURNAL_IS_NEW = 'journalIsNew';

const TABLES = ['alarms', 'old_alarms'] as const;

/** Without their alerts, and also where a salvage has lost their plan. */
export async function readRecords(tx: Transaction, table: (typeof TABLES)[number], ids: string[]): Promise<Alarm[]> {
  const rows = await tx.queryBatch<[string]>(`SELECT alarm FROM ${table} WHERE id IN LIST($1, text)`, ids);
  if (table === 'old_alarms') return rows.map(([json]) => unpackOld(json));
  const alarms = rows.map(([json]) => Object.assign(JSON.parse(json) as Alarm, { alerts: [] }));
  for (const alarm of alarms)
    if (!alarm.since) upgradeAlarm(alarm, (await contextOf(tx, alarm.node))?.plan ?? { steps: [] });
  return alarms;
}

/** Keeps the records of alarms that are about to be deleted. `ends` has by id when each one's retention began. */
export async function keepAsOld(tx: Transaction, ends: Map<string, number>): Promise<void> {
  const keptAfter = tx.now - retentionOf(tx, 'journal');
  const endOf = ({ id }: Alarm): number => ends.get(id) ?? tx.now;
  const alarms = (await readRecords(tx, 'alarms', [...ends.keys()])).map(oldAlarmOf);
  const kept = alarms.filter((alarm) => endOf(alarm) > keptAfter);
  await deleteFromJournal(
    tx,
    alarms.filter((alarm) => endOf(alarm) <= keptAfter).map(({ raisedAt, id }) => [raisedAt, id]),
  );
  await tx.runBatch(
    `INSERT INTO old_alarms SELECT * FROM ROWS($1, id text, alarm text, raised_at bigint, done_at bigint) AS r WHERE true
     ON CONFLICT DO NOTHING`,
    kept.map((alarm) => [alarm.id, packOld(alarm), alarm.raisedAt, endOf(alarm)]),
  );
  await writeJournal(
    tx,
    kept.filter(({ lapsed }) => lapsed).map((alarm) => ({ alarm })),
  );
}

export async function purgeOldAlarms(tx: Transaction, endedBy: number): Promise<void> {
  const places = await tx.query<JournalRow>(
    `SELECT raised_at, id FROM old_alarms WHERE done_at <= $1 ORDER BY done_at LIMIT ${PURGE_AT_ONCE} FOR UPDATE SKIP LOCKED`,
    endedBy,
  );
  await deleteOld(tx, places);
}

/** For alarms that another store's copies replace. A step of the clock may have given those another place in the journal. */
export async function forgetRecords(tx: Transaction, ids: string[]): Promise<void> {
  for (const table of TABLES)
    await deleteOld(tx, await tx.queryBatch(`SELECT raised_at, id FROM ${table} WHERE id IN LIST($1, text)`, ids));
}

async function deleteOld(tx: Transaction, places: JournalRow[]): Promise<void> {
  await deleteFromJournal(tx, places);
  await tx.runBatch(
    'DELETE FROM old_alarms WHERE id IN LIST($1, text)',
    places.map(([, id]) => id),
  );
}

/** Only the record changes, so that being seen does not prolong an alarm's retention. */
export async function markSeen(tx: Transaction, ids: string[], name: string): Promise<void> {
  await lockAlarms(tx);
  for (const table of TABLES) {
    const seen = (await readRecords(tx, table, ids)).filter((alarm) => see(alarm, name, tx.now));
    for (const alarm of seen) {
      const json = table === 'old_alarms' ? packOld(alarm) : JSON.stringify({ ...alarm, alerts: undefined });
      await tx.run(`UPDATE ${table} SET alarm = $2 WHERE id = $1`, alarm.id, json);
    }
    await writeJournal(
      tx,
      seen.map((alarm) => ({ alarm })),
    );
    if (seen.length > 0) tx.news.alarms = true;
  }
}

export async function fillNewJournal(tx: Transaction): Promise<void> {
  if ((await value(tx, JOURNAL_IS_NEW)) !== null) await remakeJournal(tx);
}

/** Makes the table `journal` anew from the alarms. */
export async function remakeJournal(tx: Transaction): Promise<void> {
  await lockAlarms(tx);
  await tx.run('DELETE FROM journal');
  for (const json of await tx.column<string>('SELECT plan FROM alarm_plans'))
    await noteTeam(tx, JSON.parse(json) as AlarmPlan);
  for (const table of TABLES) {
    const ids = await tx.column<string>(`SELECT id FROM ${table}`);
    while (ids.length > 0) {
      const alarms = await readRecords(tx, table, ids.splice(0, ALARMS_AT_ONCE));
      await writeJournal(
        tx,
        alarms.map((alarm) => ({ alarm })),
      );
    }
  }
  await setValue(tx, JOURNAL_IS_NEW, null);
}

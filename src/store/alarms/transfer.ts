import { isDefinite } from '../../message/status';
import { type AlarmEvent, ALARMS, readEvents } from '../events';
import { Message } from '../message';
import type { Parameter } from '../sql/database';
import { changeMessages, insertMessages, readMessages } from '../sql/messages';
import type { Transaction } from '../sql/transaction';
import { value } from '../sql/values';
import { type AlarmPlan, type AlarmSnapshot, standInName } from './alarm';
import { insertAlerts } from './alerts';
import { LAST_CODE } from './codes';
import { saveAlarms } from './effects';
import type { Group } from './pending';
import { contextOf, setAlarmPlans } from './plans';
import { loadAlarms, type Loaded, slotOf, writeAlarms } from './rows';
import { isOpen, supersede } from './rules';
import { seqsOfTexts, textsAbout, withdrawTexts } from './withdrawal';

/** Carries alarms between the store on disk and the one in memory that stands in for it. */

export async function exportAlarms(tx: Transaction, which: number | 'all'): Promise<AlarmSnapshot | null> {
  const all = which === 'all';
  if (all && (await isBusy(tx))) return null;
  const ids = await (all
    ? tx.column<string>('SELECT id FROM alarms')
    : tx.column<string>('SELECT id FROM alarms WHERE slot IS NOT NULL ORDER BY stage, raised_at DESC LIMIT $1', which));
  const texts = all
    ? await readMessages(tx, await tx.column<number>('SELECT seq FROM messages'))
    : await textsAbout(tx, ids);
  return {
    alarms: (await loadAlarms(tx, 'id', ids)).map(({ alarm, origin }) => ({ alarm, origin })),
    alerts: await tx.queryBatch<Parameter[]>('SELECT * FROM alerts WHERE alarm IN LIST($1, text)', ids),
    texts: texts.map(({ body, state }) => ({ body, state })),
    values: await tx.query<[string, string]>(
      `SELECT name, value FROM meta WHERE name = '${LAST_CODE}' OR name LIKE '${standInName('%')}'`,
    ),
    seen: all ? await tx.query<[string, number]>('SELECT name, until FROM seen') : [],
  };
}

async function isBusy(tx: Transaction): Promise<boolean> {
  await tx.events.flush();
  return (
    (await tx.marks.any()) || (await tx.query('SELECT 1 FROM events UNION ALL SELECT 1 FROM parked LIMIT 1')).length > 0
  );
}

export async function importAlarms(tx: Transaction, plans: AlarmPlan[], snapshot: AlarmSnapshot): Promise<void> {
  await setAlarmPlans(tx, plans);
  for (const [name, text] of snapshot.values) await importValue(tx, name, text);
  await tx.runBatch(
    'INSERT INTO seen SELECT * FROM ROWS($1, name text, until bigint) AS r WHERE true ON CONFLICT DO NOTHING',
    snapshot.seen,
  );
  const own = await loadAlarms(
    tx,
    'id',
    snapshot.alarms.map(({ alarm }) => alarm.id),
  );
  const closedHere = new Set(own.filter(({ alarm }) => !isOpen(alarm)).map(({ alarm }) => alarm.id));
  const incoming = await chooseAlarms(tx, snapshot, closedHere);
  const ids = new Set(incoming.map(({ alarm }) => alarm.id));

  // While this store could not be told, it may have gone on with its own copies of these alarms.
  const textIds = new Set(snapshot.texts.map(({ body }) => body.id));
  await withdrawTexts(
    tx,
    (await textsAbout(tx, [...ids])).filter(({ body }) => !textIds.has(body.id)),
  );
  await dropEvents(tx, new Set([...ids].filter((id) => !closedHere.has(id))));
  await tx.runBatch('DELETE FROM alerts WHERE alarm IN LIST($1, text)', [...ids]);
  const rivals = (
    await loadAlarms(
      tx,
      'slot',
      incoming.map(({ alarm }) => slotOf(alarm)),
    )
  ).filter(({ alarm }) => !ids.has(alarm.id));
  for (const { alarm, effects } of rivals) effects.push(...supersede(alarm));
  await saveAlarms(tx, rivals);

  await writeAlarms(tx, incoming);
  await insertAlerts(
    tx,
    snapshot.alerts.filter(([alarm]) => ids.has(String(alarm))),
  );
  await importTexts(
    tx,
    snapshot.texts.filter(({ body }) => body.alarm?.named.some((id) => ids.has(id))),
  );
  const owed = await tx.query<[string, string, Group['kind']]>(
    'SELECT DISTINCT node, number, owed FROM alerts WHERE owed IS NOT NULL',
  );
  for (const [node, number, kind] of owed) tx.alarms.addGroup({ node, number, kind });
}

/** Codes only go forward, so that none is given out twice. `text` is as it is stored. */
async function importValue(tx: Transaction, name: string, text: string): Promise<void> {
  if (name === LAST_CODE && Number(await value(tx, name)) > Number(text)) return;
  await tx.run('INSERT INTO meta VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value', name, text);
}

/** An alarm that was taken or cleared here, just after the snapshot that the other store began with, stays so. */
async function chooseAlarms(tx: Transaction, { alarms }: AlarmSnapshot, closed: Set<string>): Promise<Loaded[]> {
  const chosen: Loaded[] = [];
  for (const { alarm, origin } of alarms) {
    const context = await contextOf(tx, alarm.node);
    if (context && !(closed.has(alarm.id) && isOpen(alarm))) chosen.push({ alarm, origin, context, effects: [] });
  }
  return chosen;
}

async function dropEvents(tx: Transaction, alarms: Set<string>): Promise<void> {
  await tx.events.flush();
  for (const [seq, data] of await tx.query<[number, string]>(
    'SELECT seq, data FROM events WHERE channel = $1',
    ALARMS,
  )) {
    const list = readEvents<AlarmEvent>(data);
    const entries = list.entries.filter(([{ id }]) => !alarms.has(id));
    await tx.run('UPDATE events SET data = $1 WHERE seq = $2', JSON.stringify({ ...list, entries }), seq);
  }
}

async function importTexts(tx: Transaction, texts: AlarmSnapshot['texts']): Promise<void> {
  const missing = new Map(texts.map((text) => [text.body.id, text]));
  await changeMessages(tx, await seqsOfTexts(tx, [...missing.keys()]), (messages) => {
    for (const message of messages.values()) {
      const { state } = missing.get(message.body.id) ?? {};
      missing.delete(message.body.id);
      // What this store was sending when it failed is still settled by its sender.
      if (!state || message.isMarked || isDefinite(message.state.status)) continue;
      for (const name of Object.keys(message.state)) Reflect.deleteProperty(message.state, name);
      Object.assign(message.state, state);
      message.changed = true;
    }
  });
  const seqs = await tx.connection.reserve(missing.size);
  await insertMessages(
    tx,
    [...missing.values()].map(({ body, state }, index) => new Message(seqs[index] ?? 0, body, state, '{}', null)),
  );
}

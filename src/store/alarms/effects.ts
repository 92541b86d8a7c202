import type { Person } from '../../message/alarm/record';
import { failure } from '../../message/errors';
import { numberKey } from '../../message/phone';
import { ALARMS } from '../events';
import type { Message } from '../message';
import { giveUp } from '../rules/outputs';
import { changeMessages, latestMessagesTo } from '../sql/messages';
import type { Transaction } from '../sql/transaction';
import type { Alarm } from './alarm';
import { type Loaded, writeAlarms } from './rows';
import { isOpen } from './rules';

const WITHDRAWN = failure('blocked', 'The text was withdrawn, since its alarm was taken or cleared before it left.', {
  permanent: false,
});

/** Stores changed alarms, with the alerts, withdrawals and events that the rules asked for. */
export async function saveAlarms(tx: Transaction, loaded: Loaded[]): Promise<void> {
  const alerts: Alert[] = [];
  const closed: Closed[] = [];
  const problems = new Set<string>();
  for (const { alarm, origin, effects } of loaded) {
    const { id, node, home } = alarm;
    for (const effect of effects.splice(0)) {
      if (effect.kind === 'emit') {
        tx.events.add(ALARMS, { node, id, alarm: effect.record }, { owner: node, origin, home });
      } else if (effect.kind === 'alert') {
        if (isOpen(alarm)) alerts.push(...effect.people.map((person) => ({ alarm, person })));
      } else if (effect.kind === 'close') {
        closed.push({ alarm, notice: effect.notice });
      } else if (!problems.has(node + effect.detail)) {
        // A flood of alarms meets the same problem, which is logged once.
        problems.add(node + effect.detail);
        reportProblem(tx, alarm, effect.detail);
      }
    }
  }
  await writeAlarms(tx, loaded);
  await addAlerts(tx, alerts);
  await closeAlerts(tx, closed);
}

export function reportProblem(tx: Transaction, { node, id }: Pick<Alarm, 'node' | 'id'>, problem: string): void {
  tx.events.add(ALARMS, { node, id, problem }, { owner: node });
}

interface Alert {
  alarm: Alarm;
  person: Person;
}

interface Closed {
  alarm: Alarm;
  notice?: 'taken' | 'cleared';
}

async function addAlerts(tx: Transaction, alerts: Alert[]): Promise<void> {
  // Somebody whose text from an earlier step has not left yet does not get a second one behind it.
  const unsent = await tx.queryBatch<[string, string, number]>(
    'SELECT alarm, number, step FROM alerts WHERE alarm IN LIST($1, text) AND told_at IS NULL AND failed = 0',
    alerts.filter(({ alarm }) => alarm.stepsBegun > 1).map(({ alarm }) => alarm.id),
  );
  const earlierSteps = new Map(unsent.map(([id, number, step]) => [`${id} ${number}`, step]));
  const moved: unknown[][] = [];
  const added: unknown[][] = [];
  for (const { alarm, person } of alerts) {
    const { id, node, code, stepsBegun } = alarm;
    const { name, number } = person;
    const earlier = earlierSteps.get(`${id} ${number}`);
    if (earlier === undefined)
      added.push([
        id,
        number,
        stepsBegun,
        node,
        numberKey(number),
        JSON.stringify(name),
        code,
        'alert',
        null,
        null,
        0,
        0,
      ]);
    else moved.push([id, number, earlier, stepsBegun]);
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

async function closeAlerts(tx: Transaction, closed: Closed[]): Promise<void> {
  if (closed.length === 0) return;
  // An alarm may have been taken and then cleared in this one transaction, and only the later notice is given.
  const byId = new Map(closed.map((entry) => [entry.alarm.id, entry]));
  const rows = await tx.queryBatch<[string, string, number, string | null, number | null]>(
    'SELECT alarm, number, step, message, told_at FROM alerts WHERE alarm IN LIST($1, text)',
    [...byId.keys()],
  );
  await tx.runBatch('UPDATE alerts SET owed = NULL WHERE alarm IN LIST($1, text) AND owed IS NOT NULL', [
    ...byId.keys(),
  ]);

  const notices = new Map<string, unknown[]>();
  for (const [id, number, step, , toldAt] of rows) {
    const { alarm, notice } = byId.get(id) ?? {};
    if (!alarm || !notice || toldAt === null || (notice === 'taken' && alarm.by?.number === number)) continue;
    notices.set(`${id} ${number}`, [id, number, step, notice]);
    tx.alarms.addGroup({ node: alarm.node, number, kind: notice });
  }
  await tx.runBatch(
    `UPDATE alerts SET owed = r.owed FROM ROWS($1, alarm text, number text, step bigint, owed text) AS r
     WHERE alerts.alarm = KEY(r.alarm) AND alerts.number = r.number AND alerts.step = r.step`,
    [...notices.values()],
  );
  const reminders = await unsentReminders(tx, [...new Set(rows.map(([, number]) => number))]);
  const texts = [...new Set(rows.flatMap(([, , , message]) => message ?? [])), ...reminders];
  await withdrawTexts(tx, texts, ({ body }) => body.alarm?.named.some((id) => byId.has(id)) ?? false);
}

/** A reminder has no rows of its own, so it is looked for among its recipient's latest messages. */
async function unsentReminders(tx: Transaction, numbers: string[]): Promise<string[]> {
  const texts: Message[] = [];
  for (const number of numbers) texts.push(...(await latestMessagesTo(tx, number)));
  return texts
    .filter(({ body, isWaiting }) => isWaiting && body.alarm?.kind === 'stillOpen')
    .map(({ body }) => body.id);
}

/** Withdraws those of the texts that `picks` chooses and that have not left. Their other alarms then get a new text. */
export async function withdrawTexts(tx: Transaction, ids: string[], picks: (text: Message) => boolean): Promise<void> {
  const seqs = await tx.queryBatch<[number]>(
    "SELECT seq FROM messages WHERE id IN LIST($1, text) AND status = 'queued'",
    ids,
  );
  await changeMessages(tx, seqs.flat(), (messages) => {
    for (const message of [...messages.values()].filter((text) => text.isWaiting && picks(text))) {
      if (!message.submitting) {
        giveUp(message, 'cancelled', WITHDRAWN, tx.now);
        continue;
      }
      message.state.recalled = WITHDRAWN;
      message.changed = true;
      tx.recalled.push(message.seq);
    }
  });
}

export function wasWithdrawn({ state }: Message): boolean {
  return state.error?.message.startsWith(WITHDRAWN.message) ?? false;
}

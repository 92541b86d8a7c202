import { type Acknowledgement, readAcknowledgement } from '../../message/alarm/acknowledgement';
import type { Person } from '../../message/alarm/record';
import { MAX_LINES } from '../../message/alarm/wording';
import { numberKey, sameNumber } from '../../message/phone';
import { isDefinite } from '../../message/status';
import type { Message } from '../message';
import { latestReadable, likeliest, linkReply, mayHaveRead, type Reply } from '../rules/reply-matching';
import type { Transaction } from '../sql/transaction';
import { saveAlarms } from './effects';
import { contextOf, lockAlarms } from './plans';
import { loadAlarms, STAGE } from './rows';
import { take } from './rules';
import { followTexts, queueText } from './texts';

/** An open alarm that somebody has been told of. */
interface Told extends Person {
  id: string;
  node: string;
  code: number;
}

/**
 * Lets a reply take the alarms that it asks for. `texts` are the latest messages to its sender, and
 * `rival` is the send node's wait that it would otherwise answer. Gives whether the reply was the alarms'.
 */
export async function answerAlarms(
  tx: Transaction,
  reply: Reply,
  texts: Message[],
  rival: Message | undefined,
): Promise<boolean> {
  await followTexts(tx);
  if ((await toldOf(tx, reply)).length === 0) return false;
  // Only a reply that may matter makes the other instances wait, and what it finds is then read again.
  await lockAlarms(tx);
  const told = await toldOf(tx, reply);
  const asks = new Map<string, Acknowledgement | undefined>();
  for (const node of new Set(told.map((entry) => entry.node))) {
    asks.set(node, readAcknowledgement(reply.sms.text, (await contextOf(tx, node))?.plan.ackWords ?? []));
  }
  const takeable = told.filter(({ node }) => asks.get(node));
  const ask = asks.get(takeable[0]?.node ?? '');
  if (!ask) return false;

  const newest = likeliest(
    texts.filter((text) => isReadAlarmText(text) && mayHaveRead(text, reply)),
    reply,
  );
  const byCode = takeable.filter(({ code }) => ask.codes.includes(code));
  const namesCodes = byCode.length > 0 || (ask.codes.length > 0 && !ask.mayBeProse);
  if (byCode.length === 0 && rival && (!newest || likeliest([newest, rival], reply) === rival)) return false;
  let taken = takeable.filter(({ id }) => newest?.body.alarm?.named.includes(id));
  if (namesCodes) taken = byCode;
  if (ask.all) taken = takeable;

  const loaded = await loadAlarms(
    tx,
    'id',
    taken.map(({ id }) => id),
  );
  const takers = new Map(taken.map(({ id, name, number }) => [id, { name, number }]));
  for (const { alarm, effects, context } of loaded) effects.push(...take(alarm, takers.get(alarm.id) ?? {}, context));
  await saveAlarms(tx, loaded);
  if (newest) linkReply(reply.sms, newest);

  // A reply that takes nothing gets a reminder only once, so that an automatic answer cannot go on for ever.
  const isReminded = texts.findLast(({ body }) => body.alarm)?.body.alarm?.kind === 'stillOpen';
  if (taken.length > 0 || !isReminded)
    await remind(
      tx,
      told.filter(({ id }) => !takers.has(id)),
    );
  return true;
}

function isReadAlarmText({ body, state }: Message): boolean {
  const hasLeft = state.sentAt !== undefined || state.doubted !== undefined;
  return body.alarm !== undefined && hasLeft && !(isDefinite(state.status) && state.status !== 'delivered');
}

async function toldOf(tx: Transaction, reply: Reply): Promise<Told[]> {
  const { sms } = reply;
  const rows = await tx.query<[string, string, number, string, string]>(
    `SELECT DISTINCT alerts.alarm, alerts.node, alerts.code, name, number FROM alerts JOIN alarms ON alarms.id = alerts.alarm
     WHERE peer = $1 AND told_at <= $2 AND simulated >= $3 AND stage < ${STAGE.closed}`,
    numberKey(sms.from),
    latestReadable(reply),
    // The virtual phone takes only what went to it.
    sms.simulated ? 1 : 0,
  );
  return rows
    .filter(([, , , , number]) => sameNumber(number, sms.from))
    .map(([id, node, code, name, number]) => ({ id, node, code, name: JSON.parse(name) as string, number }))
    .sort((a, b) => a.code - b.code);
}

/** Tells somebody which alarms stay open for them. */
async function remind(tx: Transaction, open: Told[]): Promise<void> {
  const ids = [...new Set(open.map(({ id }) => id))];
  const alarms = await loadAlarms(tx, 'id', ids.slice(0, MAX_LINES));
  const plan = alarms.at(-1)?.context.plan;
  if (plan && open[0]) await queueText(tx, plan, open[0].number, 'stillOpen', alarms, ids.length);
}

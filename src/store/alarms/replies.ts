import { type Acknowledgement, readAcknowledgement } from '../../message/alarm/acknowledgement';
import type { Message } from '../message';
import { answer, likeliest, type Reply } from '../rules/reply-matching';
import { DAY_MS } from '../sql/counters';
import { digest, findRepeats } from '../sql/dedupe';
import { changeMessages } from '../sql/messages';
import type { Transaction } from '../sql/transaction';
import { saveAlarms } from './effects';
import { followTexts } from './follow-texts';
import { contextOf, lockAlarms } from './plans';
import { loadAlarms } from './rows';
import { take } from './rules';
import { writeReminder } from './texts';
import { codesIn, textsSeen, type TextsSeen, type Told, toldOf, wasEverTold } from './told';

interface Hearing {
  arrivedAt: number;
  /** The latest messages to the reply's sender. */
  latest: Message[];
  /** The send node's wait that it would otherwise answer. */
  rival?: Message;
  /** A reply that was kept aside for a text is heard again for that text's alarms alone, since others may be newer. */
  only?: string[];
}

/** Lets a reply take the alarms that it asks for. Gives whether the reply was the alarms'. */
export async function answerAlarms(tx: Transaction, reply: Reply, hearing: Hearing): Promise<boolean> {
  const { arrivedAt, latest, rival, only } = hearing;
  await followTexts(tx);
  const texts = await textsSeen(tx, reply, latest);
  // Only a reply that may matter makes the other instances wait.
  if (texts.all.length === 0 && !(await wasEverTold(tx, reply))) return false;
  await lockAlarms(tx);
  const told = await toldOf(tx, reply);
  const asks = await readByNode(tx, reply, [...told, ...texts.all.map(({ body }) => body)]);
  const [ask] = asks.values();
  if (!ask) return false;

  const open = told.filter((entry) => entry.open);
  const takeable = open.filter(({ node }) => asks.has(node));
  const namesUnconfirmed = (await codesIn(tx, texts.unconfirmed)).some((code) => ask.codes.includes(code));
  const namesCode = namesUnconfirmed || told.some(({ code }) => ask.codes.includes(code));
  const isOurs = rival
    ? namesCode || askedLast(texts, rival, reply, takeable.length > 0)
    : takeable.length > 0 || texts.unconfirmed !== undefined;
  if (!isOurs) return false;

  const taken = askedFor(ask, namesCode, takeable, texts).filter(({ id }) => !only || only.includes(id));
  // A reply that may have overtaken the provider's answer is heard again once that text is known to have left.
  const early = namesUnconfirmed || ask.all || taken.length === 0 ? texts.unconfirmed : undefined;
  const answered = early ?? texts.question;
  await changeMessages(tx, answered ? [answered.seq] : [], (messages) =>
    messages.forEach((text) => answer(text, reply, arrivedAt)),
  );
  await takeAll(tx, taken);

  const gone = new Set(taken);
  const others = open.filter((entry) => !gone.has(entry));
  if (others[0] && (taken.length > 0 || (!early && (await isFirstInVain(tx, others[0].number, texts))))) {
    const ids = others.map(({ id }) => id);
    await writeReminder(tx, others[0].number, ids);
  }
  return true;
}

/** Replies that take nothing get one reminder until there is news, so that an automatic answer cannot go on for ever. */
async function isFirstInVain(tx: Transaction, number: string, { all }: TextsSeen): Promise<boolean> {
  const news = all.findLast(({ body }) => body.alarm?.kind !== 'stillOpen');
  const repeats = await findRepeats(tx, [number], () => [digest('reminded', number, news?.body.id), DAY_MS]);
  return repeats.size === 0;
}

/** Each node has its own words. Gives what the reply asks of those that understand it. */
async function readByNode(
  tx: Transaction,
  { sms }: Reply,
  about: { node: string }[],
): Promise<Map<string, Acknowledgement>> {
  const asks = new Map<string, Acknowledgement>();
  for (const node of new Set(about.map((entry) => entry.node))) {
    const ask = readAcknowledgement(sms.text, (await contextOf(tx, node))?.plan.ackWords ?? []);
    if (ask) asks.set(node, ask);
  }
  return asks;
}

/** An "OK" for an alarm that somebody else has just taken must not answer an older question. The next reply may. */
function askedLast({ question }: TextsSeen, rival: Message, reply: Reply, anyOpen: boolean): boolean {
  if (!question || (question.state.reply && !anyOpen)) return false;
  return likeliest([question, rival], reply) === question;
}

/** Only an alarm's code shows that a text in doubt was read. Any other reply may be about something else. */
function askedFor(ask: Acknowledgement, namesCode: boolean, told: Told[], { newest, unsure }: TextsSeen): Told[] {
  if (!ask.all && (namesCode || (ask.codes.length > 0 && !ask.mayBeProse)))
    return told.filter(({ code }) => ask.codes.includes(code));
  const open = told.filter(({ id }) => !unsure.has(id));
  if (ask.all) return open;
  if (newest) return open.filter(({ id }) => newest.body.alarm?.named.includes(id));
  // Their newest text has been deleted, or lies behind many other messages.
  const last = open.reduce((latest, { toldAt }) => Math.max(latest, toldAt), 0);
  return open.filter(({ toldAt }) => toldAt === last);
}

async function takeAll(tx: Transaction, taken: Told[]): Promise<void> {
  const takers = new Map(taken.map(({ id, name, number }) => [id, { name, number }]));
  const loaded = await loadAlarms(tx, 'id', [...takers.keys()]);
  for (const { alarm, effects, context } of loaded) effects.push(...take(alarm, takers.get(alarm.id) ?? {}, context));
  await saveAlarms(tx, loaded);
}

import type { Inbound } from '../../message/events';
import { newId } from '../../message/id';
import { numberKey, sameNumber } from '../../message/phone';
import type { InboundRecord } from '../../message/record';
import { isOneOf, splitKeyword, startsWithOneOf } from '../../message/words';
import type { ReceivingAccount } from '../account';
import { INBOUND } from '../events';
import { isoTime, type Message } from '../message';
import { fireOutputIfDecided } from '../rules/outputs';
import { DAY_MS } from './counters';
import { digest, findRepeats } from './dedupe';
import { changeMessages, readMessages } from './messages';
import { setOptOut } from './opt-outs';
import type { Transaction } from './transaction';

const REPEAT_MEMORY_MS = 3 * DAY_MS;
/** How many of a number's newest messages are looked through for the one that a reply answers. */
const CANDIDATES = 50;
/** How far a provider's clock may be behind ours. */
const CLOCK_TOLERANCE_MS = 120_000;

export async function receiveInbound(tx: Transaction, source: ReceivingAccount, event: Inbound): Promise<void> {
  const { via, optOutWords } = source;
  const repeats = await findRepeats(tx, [event], ({ key }) =>
    key === undefined ? undefined : [digest('inbound', via.account, key), REPEAT_MEMORY_MS],
  );
  if (repeats.size > 0) return;

  const words = splitKeyword(event.text);
  const sms: InboundRecord = {
    id: newId(),
    from: event.from,
    to: event.to,
    text: event.text,
    encoding: event.encoding,
    keyword: event.keyword ?? words.keyword,
    cleanText: event.cleanText ?? words.cleanText,
    receivedAt: event.receivedAt ?? isoTime(tx.now),
    parts: event.parts ?? 1,
    incomplete: event.incomplete ?? false,
    provider: via.name,
    raw: event.raw,
    simulated: via.simulated,
  };
  // Polling that starts for today's alarm may bring yesterday's "OK", which must not acknowledge it.
  const writtenBy = source.sharedWith ? Date.parse(sms.receivedAt) + CLOCK_TOLERANCE_MS : Infinity;
  await answerWait(tx, sms, writtenBy);
  if (!sms.inReplyTo) await linkToNewest(tx, sms);
  if (optOutWords && /^\+?\d+$/.test(sms.from)) {
    if (isOneOf(sms.text, optOutWords.stop)) await setOptOut(tx, [sms.from], true);
    else if (isOneOf(sms.text, optOutWords.start)) await setOptOut(tx, [sms.from], false);
  }

  const [seq = 0] = await tx.connection.reserve(1);
  await tx.run(
    'INSERT INTO inbox VALUES ($1, $2, $3, $4, $5)',
    seq,
    tx.now,
    via.id,
    via.simulated ? 1 : 0,
    JSON.stringify(sms),
  );
  tx.events.add(INBOUND, { providers: source.sharedWith ?? [via.id], sms });
}

/** The virtual phone must not acknowledge an alarm that went to a real one. */
function mayBeAnsweredBy({ body, state, submitting }: Message, sms: InboundRecord): boolean {
  if (sms.simulated && !state.via?.simulated) return false;
  return (submitting || state.sentAt !== undefined || state.doubted !== undefined) && sameNumber(body.to, sms.from);
}

function link(sms: InboundRecord, { body }: Message): void {
  sms.inReplyTo = body.id;
  // A national spelling is completed, so that an answer finds its way back.
  if (!sms.from.startsWith('+') || body.to.length > sms.from.length) sms.from = body.to;
}

async function answerWait(tx: Transaction, sms: InboundRecord, writtenBy: number): Promise<void> {
  const seqs = await tx.column<number>(
    `SELECT seq FROM waits WHERE peer = $1 AND until = 'reply' ORDER BY seq DESC LIMIT ${CANDIDATES}`,
    numberKey(sms.from),
  );
  await changeMessages(tx, seqs, (messages) => {
    const waiting = [...messages.values()].findLast((message) => {
      const words = message.body.wait?.words;
      if (message.body.queuedAt > writtenBy) return false;
      return !message.state.told && mayBeAnsweredBy(message, sms) && (!words || startsWithOneOf(sms.text, words));
    });
    if (!waiting) return;
    link(sms, waiting);
    waiting.state.reply = sms;
    waiting.note({ at: tx.now, step: 'reply' });
    fireOutputIfDecided(waiting);
  });
}

async function linkToNewest(tx: Transaction, sms: InboundRecord): Promise<void> {
  const seqs = await tx.column<number>(
    `SELECT seq FROM messages WHERE peer = $1 ORDER BY seq DESC LIMIT ${CANDIDATES}`,
    numberKey(sms.from),
  );
  const newest = (await readMessages(tx, seqs)).findLast((message) => mayBeAnsweredBy(message, sms));
  if (newest) link(sms, newest);
}

export async function isAwaited(tx: Transaction, providers: string[], what: 'delivered' | 'reply'): Promise<boolean> {
  const sql = 'SELECT 1 FROM waits WHERE provider IN LIST($1, text) AND until = $2 LIMIT 1';
  return (await tx.queryBatch(sql, providers, what)).length > 0;
}

import type { Inbound } from '../../message/events';
import { newId } from '../../message/id';
import { looksLikeReceipt } from '../../message/notice';
import type { InboundRecord } from '../../message/record';
import { splitKeyword } from '../../message/words';
import type { ReceivingAccount } from '../account';
import { awaitsReply } from '../alarms/plans';
import { INBOUND } from '../events';
import { isoTime } from '../message';
import { CLOCK_TOLERANCE_MS } from '../rules/reply-matching';
import { DAY_MS } from './counters';
import { digest, findRepeats } from './dedupe';
import { obeyStopWords } from './opt-outs';
import { applyReply } from './replies';
import type { Transaction } from './transaction';

const REPEAT_MEMORY_MS = 3 * DAY_MS;

export async function receiveInbound(
  tx: Transaction,
  account: ReceivingAccount,
  event: Inbound,
  arrivedAt: number = tx.now,
): Promise<void> {
  const { via, optOutWords, sharedWith, emitFrom = 0 } = account;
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
  // A machine's notice is never a person's reply.
  if (!event.automatic && !looksLikeReceipt(sms.text)) {
    const reply = { sms, polled: sharedWith !== undefined, now: tx.now };
    await applyReply(tx, reply, arrivedAt);
    if (optOutWords) await obeyStopWords(tx, sms, optOutWords);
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
  // An old command must not start a pump because somebody has only now begun to listen.
  if (Date.parse(sms.receivedAt) + CLOCK_TOLERANCE_MS < emitFrom) return;
  tx.events.add(INBOUND, { providers: sharedWith ?? [via.id], sms }, { owner: via.id });
}

export async function isAwaited(tx: Transaction, providers: string[], what: 'delivered' | 'reply'): Promise<boolean> {
  if (what === 'reply' && (await awaitsReply(tx, providers))) return true;
  const sql = 'SELECT 1 FROM waits WHERE provider IN LIST($1, text) AND until = $2 LIMIT 1';
  return (await tx.queryBatch(sql, providers, what)).length > 0;
}

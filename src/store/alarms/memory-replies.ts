import { digest } from '../../common/digest';
import type { Arrival, ReceivingAccount } from '../../outbox/account';
import { ROUNDING_MS } from '../../outbox/reply-matching';
import type { Inbound } from '../../sms/events';
import { findRepeats } from '../engine/repeats';
import type { Transaction } from '../engine/transaction';
import { isFromPerson, receiveInbound, recordOf, REPEAT_MEMORY_MS, repeatNameOf, replyOf } from '../inbound/inbox';
import { messagesNamedBy, receiveReports } from '../inbound/reports';
import { latestMessagesTo } from '../outbox/messages';
import { hearReply, isAboutAlarms } from './replies';

/**
 * For the store in memory, which holds nothing but alarms. Gives the places of the events that it leaves for the disk.
 * Of a polled reply from before `unknownBefore`, only the disk can tell whether it has counted already.
 */
export async function receiveForAlarms(
  tx: Transaction,
  { account, events, arrivedAt = tx.now, arrivedTick }: Arrival,
  unknownBefore: number = 0,
): Promise<number[]> {
  const others: number[] = [];
  // With our clock behind, only the provider's shows that a reply is older than this instance.
  const knownFrom = unknownBefore && Math.max(unknownBefore, account.startedAt ?? 0);
  for (const [index, event] of events.entries()) {
    const report = event.type === 'report' && { account, event, at: tx.now };
    if (report && (await messagesNamedBy(tx, report)).length > 0) await receiveReports(tx, [report]);
    else if (event.type !== 'inbound') others.push(index);
    else {
      const mayBeOld = account.sharedWith && Date.parse(event.receivedAt ?? '') + ROUNDING_MS <= knownFrom;
      if (mayBeOld || !(await offerReply(tx, account, event, arrivedAt, arrivedTick))) others.push(index);
    }
  }
  return others;
}

/** Gives whether the reply has been dealt with. */
async function offerReply(
  tx: Transaction,
  account: ReceivingAccount,
  event: Inbound,
  arrivedAt: number,
  arrivedTick: Arrival['arrivedTick'],
): Promise<boolean> {
  const name = repeatNameOf(account, event);
  if (name !== undefined) {
    if ((await tx.query('SELECT 1 FROM seen WHERE name = $1 AND until > $2', name, tx.now)).length > 0) return true;
    // A provider repeats what was left for the disk, and that must not answer an alarm which has been raised since.
    if ((await findRepeats(tx, [name], () => [digest('offered', name), REPEAT_MEMORY_MS])).size > 0) return false;
  }
  if (!isFromPerson(event)) return false;
  if (await isAboutAlarms(tx, event.text, event.from)) {
    await receiveInbound(tx, account, event, arrivedAt, arrivedTick);
    return true;
  }
  // Such a reply takes nothing, but its sender may have to be told so.
  const reply = replyOf(account, recordOf(account, event, tx.now), tx.now);
  await hearReply(tx, reply, { arrivedAt, latest: await latestMessagesTo(tx, event.from) });
  return false;
}

import { readAcknowledgement } from '../../message/alarm/acknowledgement';
import type { Inbound, Report } from '../../message/events';
import { sameNumber } from '../../message/phone';
import type { Arrival } from '../account';
import { refsNamedBy } from '../rules/report-matching';
import { receiveInbound } from '../sql/inbound';
import { latestMessagesTo, readMessages } from '../sql/messages';
import { receiveReports } from '../sql/reports';
import { seqOfId } from '../sql/settle';
import type { Transaction } from '../sql/transaction';
import { contextOf } from './plans';

/** For the store in memory, which holds nothing but alarms and must leave all other events to the store on disk. */
export async function receiveForAlarms(tx: Transaction, { account, events, arrivedAt }: Arrival): Promise<number[]> {
  const others: number[] = [];
  for (const [index, event] of events.entries()) {
    if (event.type === 'report' && (await namesText(tx, event)))
      await receiveReports(tx, [{ account, event, at: tx.now }]);
    else if (event.type === 'inbound' && (await answersText(tx, event)))
      await receiveInbound(tx, account, event, arrivedAt);
    else others.push(index);
  }
  return others;
}

async function namesText(tx: Transaction, report: Report): Promise<boolean> {
  if ((await seqOfId(tx, (report.id ?? report.providerId ?? '').toLowerCase())).length > 0) return true;
  const refs = refsNamedBy(report);
  const seqs = await tx.queryBatch<[number]>('SELECT seq FROM refs WHERE ref IN LIST($1, text)', refs);
  return (await readMessages(tx, seqs.flat())).some(({ body }) => !report.to || sameNumber(report.to, body.to));
}

async function answersText(tx: Transaction, { from, text }: Inbound): Promise<boolean> {
  for (const { body } of await latestMessagesTo(tx, from)) {
    const ackWords = (await contextOf(tx, body.node))?.plan.ackWords ?? [];
    if (sameNumber(body.to, from) && readAcknowledgement(text, ackWords)) return true;
  }
  return false;
}

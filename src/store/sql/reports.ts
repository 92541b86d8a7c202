import type { Click, Report } from '../../message/events';
import { isId } from '../../message/id';
import { isFinal } from '../../message/status';
import type { ReceivingAccount } from '../account';
import { type ReportEvent, REPORTS } from '../events';
import type { Message } from '../message';
import { exactRefsOf, guessedRefsOf, type Match, matchByRef } from '../rules/report-matching';
import { applyReport, errorOf } from '../rules/reports';
import { DAY_MS } from './counters';
import { digest, findRepeats } from './dedupe';
import { receiveInbound } from './inbound';
import { changeMessages } from './messages';
import type { Transaction } from './transaction';

/** Longer than any provider keeps retrying a push. */
const REPEAT_MEMORY_MS = 3 * DAY_MS;
const PARKED_AT_ONCE = 1000;
/** How long a report steps aside for other instances, before it waits for its message. */
const YIELD_MS = 5000;
const PARK_STEP_MS = { shortest: 25, longest: 2000 };

export interface Incoming {
  source: ReceivingAccount;
  event: Report | Click;
  /** When it arrived. */
  at: number;
}

/** Applies reports and clicks to their messages. One that may have overtaken the answer to a submission is parked. */
export async function receiveReports(tx: Transaction, incoming: Incoming[]): Promise<void> {
  if (incoming.length === 0) return;
  // Asked first: another instance may commit an answer, and with it lift its last mark, between any two statements.
  const answersPending = await tx.marks.any();
  const byId = new Map(
    await tx.queryBatch<[string, number]>(
      'SELECT id, seq FROM messages WHERE id IN LIST($1, text)',
      incoming.map(ownIdOf).filter(isId),
    ),
  );
  const byRef = await seqsByRef(
    tx,
    incoming.filter((item) => !byId.has(ownIdOf(item))),
  );
  const repeatedClicks = await findRepeats(tx, incoming, (item) =>
    item.event.type === 'click' ? memoryOf(item) : undefined,
  );
  const parked: Incoming[] = [];
  const unmatched: Incoming[] = [];

  // The reports on a message's parts reach several instances at once, and those would deadlock if each one waited.
  const skipLocked =
    tx.settings.shared && incoming.every(({ event, at }) => event.type === 'report' && tx.now < at + YIELD_MS);

  const sort = (messages: Map<number, Message>): void => {
    const messagesWith = (ref: string): Message[] => byRef.get(ref)?.flatMap((seq) => messages.get(seq) ?? []) ?? [];
    for (const item of incoming) {
      const { event, source, at } = item;
      if (repeatedClicks.has(item)) continue;
      if (skipLocked && candidatesOf(item, byId, byRef).some((seq) => !messages.has(seq))) {
        parked.push(item);
        continue;
      }
      const own = messages.get(byId.get(ownIdOf(item)) ?? -1);
      const match = own ? { message: own, weak: false } : matchByRef(event, source.via, messagesWith);
      const mayBeEarly = (!match || match.weak) && answersPending && tx.now < at + source.parkMs;
      if (event.type === 'report' && (mayBeEarly || match?.message.submitting)) parked.push(item);
      else if (match) apply(match, item, tx.now);
      else unmatched.push(item);
    }
  };
  await changeMessages(tx, [...byId.values(), ...[...byRef.values()].flat()], sort, { skipLocked });
  await park(tx, parked);
  await publishUnmatched(tx, unmatched);
}

function ownIdOf({ event }: Incoming): string {
  return (event.id ?? event.providerId ?? '').toLowerCase();
}

function candidatesOf(item: Incoming, byId: Map<string, number>, byRef: Map<string, number[]>): number[] {
  const own = byId.get(ownIdOf(item));
  return own === undefined ? refsIn(item).flatMap((ref) => byRef.get(ref) ?? []) : [own];
}

function refsIn({ event }: Incoming): string[] {
  return [...exactRefsOf(event), ...guessedRefsOf(event)];
}

async function seqsByRef(tx: Transaction, incoming: Incoming[]): Promise<Map<string, number[]>> {
  const rows = await tx.queryBatch<[string, number]>(
    'SELECT ref, seq FROM refs WHERE ref IN LIST($1, text)',
    incoming.flatMap(refsIn),
  );
  const seqs = new Map<string, number[]>();
  for (const [ref, seq] of rows) seqs.set(ref, [...(seqs.get(ref) ?? []), seq]);
  return seqs;
}

function apply({ message, ref }: Match, { event, source }: Incoming, now: number): void {
  if (event.type === 'report') return applyReport(message, event, ref, source, now);
  const sms = { ...message.toRecord(), matched: true, click: event.click, raw: event.raw };
  (message.reports ??= []).push({ providers: [message.state.via?.id ?? source.via.id], sms });
}

async function park(tx: Transaction, incoming: Incoming[]): Promise<void> {
  if (incoming.length === 0) return;
  const seqs = await tx.connection.reserve(incoming.length);
  const rows = incoming.map((item, index) => {
    const due = tx.now + Math.min(Math.max(tx.now - item.at, PARK_STEP_MS.shortest), PARK_STEP_MS.longest);
    tx.wakeBy(due);
    return [seqs[index], due, JSON.stringify(item)];
  });
  await tx.runBatch('INSERT INTO parked SELECT * FROM ROWS($1, seq bigint, due bigint, report text) AS r', rows);
}

export async function retryParked(tx: Transaction, dueBy: number): Promise<void> {
  const rows = await tx.query<[number, string]>(
    `SELECT seq, report FROM parked WHERE due <= $1 ORDER BY due LIMIT ${PARKED_AT_ONCE} FOR UPDATE SKIP LOCKED`,
    dueBy,
  );
  await tx.runBatch(
    'DELETE FROM parked WHERE seq IN LIST($1, bigint)',
    rows.map(([seq]) => seq),
  );
  const incoming = rows.map(([, report]) => JSON.parse(report) as Incoming);
  await receiveReports(
    tx,
    incoming.sort((a, b) => a.at - b.at),
  );
}

function memoryOf({ source, event }: Incoming): [string, number] {
  const what = event.type === 'click' ? event.click : [event.status, event.error?.providerCode];
  // Without an id, only the whole of it tells one report from another.
  const which = event.id ?? event.providerId ?? event.raw;
  return [digest(event.type, source.via.account, which, event.to, what), REPEAT_MEMORY_MS];
}

async function publishUnmatched(tx: Transaction, incoming: Incoming[]): Promise<void> {
  const isReport = ({ event }: Incoming): boolean => event.type === 'report' && !event.otherwise;
  const repeats = await findRepeats(tx, incoming.filter(isReport), memoryOf);
  for (const item of incoming) {
    const { source, event } = item;
    if (event.type === 'report' && event.otherwise) await receiveInbound(tx, source, event.otherwise);
    else if (!repeats.has(item)) {
      tx.events.add(REPORTS, { providers: source.sharedWith ?? [source.via.id], sms: describeUnmatched(item) });
    }
  }
}

function describeUnmatched({ source, event }: Incoming): ReportEvent['sms'] {
  const { to, providerId = event.id, raw } = event;
  const common = { matched: false, to, provider: source.via.name, providerId, raw };
  if (event.type === 'click') return { ...common, click: event.click };
  const { status, from, parts, price, doneAt } = event;
  return { ...common, status, final: isFinal(status), error: errorOf(event), from, parts, price, doneAt };
}

import { numberKey, sameNumber, tryNumber } from '../../message/phone';
import type { InboundRecord } from '../../message/record';
import { isoTime, type Message, type Step } from '../message';
import { refOf } from '../rules/parts';
import type { Found, Listed, Search, Usage } from '../store';
import { dayOf, HOUR_MS, hourOf, partsCounter, type Tally, tallyCounter } from './counters';
import { least } from './database';
import { readMessages } from './messages';
import { seqOfId } from './settle';
import type { Transaction } from './transaction';

/** A search that no index serves reads this many records per call, so that it never holds up sending for long. */
const SCAN_AT_ONCE = 20_000;

export async function find(tx: Transaction, id: string): Promise<Found | null> {
  const [message] = await readMessages(tx, await seqOfId(tx, id));
  if (!message) return null;
  const { body, state, origin, providerIds, attemptedAt } = message;
  const [json = '{}'] =
    typeof origin === 'string'
      ? [origin]
      : await tx.column<string>('SELECT origin FROM origins WHERE seq = $1', origin);
  return { sms: message.toRecord(), body, origin: json, provider: state.via?.id, providerIds, attemptedAt };
}

export async function search(tx: Transaction, query: Search): Promise<{ messages: Listed[]; next?: string }> {
  const { limit, status } = query;
  const words = query.search?.trim() ?? '';
  const before = /^\d{1,15}$/.test(query.before ?? '') ? Number(query.before) : Number.MAX_SAFE_INTEGER;
  const number = /\d{7}/.test(words.replace(/\D/g, '')) ? tryNumber(words.replace(/^0+/, '+')) : undefined;

  const named = words && !query.before ? await seqsNamed(tx, words) : [];
  const page = number ? await byNumber(tx, number, before, query) : await scan(tx, words, before, query);
  const fits = (message: Message): boolean =>
    named.includes(message.seq) ||
    (number
      ? message.body.to.endsWith(number.slice(1)) || sameNumber(message.body.to, number)
      : `${message.body.text}\n${message.body.to}\n${JSON.stringify(message.body.options?.ref ?? '')}`
          .toLowerCase()
          .includes(words.toLowerCase()));
  const messages = (await readMessages(tx, [...named, ...page.seqs]))
    .filter((message) => fits(message) && (!status || message.state.status === status))
    .reverse();
  const next = page.seqs.length === limit ? page.seqs.at(-1) : page.resumeAt;
  return { messages: messages.map(describe), next: next?.toString() };
}

async function seqsNamed(tx: Transaction, name: string): Promise<number[]> {
  const byRef = await tx.column<number>('SELECT seq FROM refs WHERE ref = $1 LIMIT 20', refOf(name));
  return [...(await seqOfId(tx, name.toLowerCase())), ...byRef];
}

interface Page {
  seqs: number[];
  resumeAt?: number;
}

async function byNumber(tx: Transaction, number: string, before: number, { status, limit }: Search): Promise<Page> {
  const seqs = await tx.column<number>(
    'SELECT seq FROM messages WHERE peer = $1 AND seq < $2 AND status LIKE $3 ORDER BY seq DESC LIMIT $4',
    numberKey(number),
    before,
    status ?? '%',
    limit,
  );
  return { seqs };
}

async function scan(
  tx: Transaction,
  words: string,
  before: number,
  { status, simulated, limit }: Search,
): Promise<Page> {
  const [[newest = null, oldest = null] = []] = await tx.query<(number | null)[]>(
    `SELECT (SELECT seq FROM messages WHERE seq < $1 ORDER BY seq DESC LIMIT 1), ${least('seq', 'messages')}`,
    before,
  );
  if (newest === null || oldest === null) return { seqs: [] };
  const from = newest - SCAN_AT_ONCE;
  // SQL folds only ASCII, so anything else is a wildcard here and is compared afterwards.
  const pattern = `%${words.toLowerCase().replace(/[^a-z0-9 +]+/g, '%')}%`;
  const seqs = await tx.column<number>(
    `SELECT seq FROM messages WHERE seq >= $1 AND seq < $2 AND status LIKE $3 AND lower(body) LIKE $4
       AND coalesce(state, '') LIKE $5 ORDER BY seq DESC LIMIT $6`,
    from,
    before,
    status ?? '%',
    pattern,
    simulated ? '%"simulated":true%' : '%',
    limit,
  );
  return { seqs, resumeAt: oldest < from ? from : undefined };
}

function describe(message: Message): Listed {
  const { body, state } = message;
  const provider = state.via?.name;
  const steps: Step[] = [{ at: body.queuedAt, step: 'queued' }, ...(state.history ?? [])];
  if (state.sentAt) steps.push({ at: state.sentAt, step: 'accepted', provider });
  if (state.doneAt) {
    // The provider's clock may be behind ours.
    const at = Math.max(state.doneAt, state.sentAt ?? 0);
    steps.push({ at, step: state.status, provider, code: state.error?.code });
  }
  const timeline = steps.sort((a, b) => a.at - b.at).map((step) => ({ ...step, at: isoTime(step.at) }));
  return { sms: message.toRecord(), provider: state.via?.id, timeline };
}

export async function inbox(
  tx: Transaction,
  limit: number,
  simulatedOnly: boolean,
): Promise<{ provider: string; sms: InboundRecord }[]> {
  const rows = await tx.query<[string, string]>(
    `SELECT provider, record FROM (SELECT * FROM inbox ORDER BY seq DESC LIMIT ${SCAN_AT_ONCE}) AS newest
     WHERE simulated >= $1 ORDER BY seq DESC LIMIT $2`,
    simulatedOnly ? 1 : 0,
    limit,
  );
  return rows.map(([provider, record]) => ({ provider, sms: JSON.parse(record) as InboundRecord }));
}

export async function usage(tx: Transaction, providers: string[]): Promise<Usage> {
  const counters = new Map(await tx.query<[string, number]>('SELECT name, value FROM counters'));
  const [instances = 0] = await tx.column<number>('SELECT count(*) FROM instances');
  const hours = Array.from({ length: 24 }, (_, index) => hourOf(tx.now) - 23 + index);
  return {
    instances: Math.max(1, instances),
    providers: providers.map((provider) => ({
      partsToday: counters.get(partsCounter(provider, dayOf(tx.now))) ?? 0,
      hours: hours.map((hour) => {
        const count = (tally: Tally): number => counters.get(tallyCounter(provider, hour, tally)) ?? 0;
        return {
          start: isoTime(hour * HOUR_MS),
          accepted: count('accepted'),
          delivered: count('delivered'),
          failed: count('failed'),
        };
      }),
    })),
  };
}

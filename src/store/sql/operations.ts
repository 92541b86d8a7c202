import type { Arrival, Operations } from '../store';
import { abandonChecks, resolveDoubts, takeChecks } from './checks';
import { claim } from './claim';
import { enqueue } from './enqueue';
import { ackEvents, takeEvents } from './events';
import { isAwaited, receiveInbound } from './inbound';
import { optOuts, setOptOut } from './opt-outs';
import { receivePart } from './reassembly';
import { type Incoming, receiveReports } from './reports';
import { find, inbox, search, usage } from './search';
import { settle, withdraw } from './settle';
import type { Transaction } from './transaction';
import { setValue, value } from './values';

type InTransaction = {
  [Name in keyof Operations]: (tx: Transaction, ...args: Parameters<Operations[Name]>) => ReturnType<Operations[Name]>;
};

/** The store's operations, for both engines. */
export const OPERATIONS: InTransaction = {
  enqueue,
  lanes: (tx) => tx.lanes.list(),
  claim,
  settle,
  withdraw,
  takeChecks,
  resolveDoubts,
  abandonChecks,
  receive,
  isAwaited,
  takeEvents,
  ackEvents,
  setOptOut,
  optOuts,
  value,
  setValue,
  announce,
  find,
  search,
  inbox,
  usage,
};

async function receive(tx: Transaction, arrivals: Arrival[]): Promise<void> {
  const reports: Incoming[] = [];
  for (const { source, events } of arrivals) {
    for (const event of events)
      if (event.type === 'report' || event.type === 'click') reports.push({ source, event, at: tx.now });
  }
  await receiveReports(tx, reports);
  for (const { source, events, cursor } of arrivals) {
    for (const event of events) {
      if (event.type === 'inbound') await receiveInbound(tx, source, event);
      else if (event.type === 'part') await receivePart(tx, source, event);
    }
    if (cursor) await setValue(tx, cursor.name, cursor.value);
  }
}

async function announce(tx: Transaction, providers: string[]): Promise<string[]> {
  const { shared, instance } = tx.settings;
  if (!shared) return [];
  await tx.run(
    'UPDATE instances SET providers = $1 WHERE id = $2 AND providers <> $1',
    JSON.stringify(providers),
    instance,
  );
  const lists = await tx.column<string>('SELECT providers FROM instances WHERE id <> $1', instance);
  return lists.flatMap((list) => JSON.parse(list) as string[]);
}

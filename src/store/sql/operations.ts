import type { Arrival } from '../account';
import { commandAlarms } from '../alarms/commands';
import { setAlarmPlans } from '../alarms/plans';
import { alarms, alarmSummaries } from '../alarms/queries';
import { receiveForAlarms } from '../alarms/receive-for-alarms';
import { exportAlarms, importAlarms } from '../alarms/transfer';
import type { Operations } from '../store';
import { abandonChecks, resolveDoubts, takeChecks } from './checks';
import { claim } from './claim';
import { enqueue } from './enqueue';
import { ackEvents, takeEvents } from './events';
import { isAwaited, receiveInbound } from './inbound';
import { optOuts, setOptOut } from './opt-outs';
import { announce } from './projects';
import { receivePart } from './reassembly';
import { receiveReports } from './reports';
import { resend } from './resend';
import { find, inbox, search } from './search';
import { settle } from './settle';
import type { Transaction } from './transaction';
import type { Incoming } from './unmatched';
import { traffic, usage } from './usage';
import { setValue, value, valueNames } from './values';
import { endWait, recallMatching, withdraw, withdrawMatching } from './withdraw';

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
  withdrawMatching,
  recallMatching,
  endWait,
  resend,
  valueNames,
  traffic,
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
  setAlarmPlans,
  commandAlarms,
  alarms,
  alarmSummaries,
  exportAlarms,
  importAlarms,
  receiveForAlarms,
};

async function receive(tx: Transaction, arrivals: Arrival[]): Promise<void> {
  const reports: Incoming[] = [];
  for (const { account, events } of arrivals) {
    for (const event of events)
      if (event.type === 'report' || event.type === 'click') reports.push({ account, event, at: tx.now });
  }
  await receiveReports(tx, reports);
  for (const { account, events, cursor, arrivedAt } of arrivals) {
    for (const event of events) {
      if (event.type === 'inbound') await receiveInbound(tx, account, event, arrivedAt);
      else if (event.type === 'part') await receivePart(tx, account, event);
    }
    if (cursor) await setValue(tx, cursor.name, cursor.value);
  }
}

import type { OperationName } from './backend';

/** Whether each operation proves, by succeeding, that the store can be written again. */
export const WRITES: Record<OperationName, boolean> = {
  enqueue: true,
  settle: true,
  receive: true,
  ackEvents: true,
  setOptOut: true,
  setValue: true,
  lanes: false,
  claim: false,
  withdraw: false,
  takeChecks: false,
  resolveDoubts: false,
  abandonChecks: false,
  isAwaited: false,
  takeEvents: false,
  optOuts: false,
  value: false,
  announce: false,
  find: false,
  search: false,
  inbox: false,
  usage: false,
};

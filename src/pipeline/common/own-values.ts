import { valueAt, withValueAt } from '../../message/path';
import type { OwnValue } from '../../store/body';
import type { FlowMessage } from './flow-message';

/** Fills in a recipient's own values. A place that is taken stays as it is, as where the whole list is still at hand. */
export function withOwnValues(shared: FlowMessage, own: readonly OwnValue[] | undefined): FlowMessage {
  if (!own) return shared;
  let msg = shared;
  for (const [path, value] of own) msg = withValueAt(msg, path, valueAt(msg, path) ?? value);
  return msg;
}

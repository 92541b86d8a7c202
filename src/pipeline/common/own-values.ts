import type { OwnValue, Path } from '../../store/body';
import type { FlowMessage } from './flow-message';

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((value, key) => (value as FlowMessage | undefined)?.[key], root);
}

/** Gives a copy with the value set. What lies on the way is copied too, since other messages may share it. */
export function withValueAt<Root>(root: Root, [key, ...rest]: Path, value: unknown): Root {
  if (key === undefined) return value as Root;
  const inner = withValueAt(valueAt(root, [key]), rest, value);
  return (Array.isArray(root) ? Object.assign([...root], { [key]: inner }) : { ...root, [key]: inner }) as Root;
}

/** Fills in a recipient's own values. A place that is taken stays as it is, as where the whole list is still at hand. */
export function withOwnValues(shared: FlowMessage, own: readonly OwnValue[] | undefined): FlowMessage {
  if (!own) return shared;
  let msg = shared;
  for (const [path, value] of own) msg = withValueAt(msg, path, valueAt(msg, path) ?? value);
  return msg;
}

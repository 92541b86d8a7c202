import type { HealthNodeSpec, SendNodeHandle, SendNodeSpec, SendOutlet } from '../api';
import type { Dispatch } from '../dispatch/parts';

/** What a health node's checks work with. Its `log` is the node's own. */
export interface WatchParts extends Dispatch {
  spec: HealthNodeSpec;
  addSendNode(spec: SendNodeSpec, outlet: SendOutlet): SendNodeHandle;
  /** Logs each text once. */
  mention(text: string): void;
  /** An answer has come, so the checks should be judged again. */
  answered(): void;
}

/** While the alarms are in memory, a named value would be read from there, and seem to be missing. */
export function storeWorks({ store }: Pick<WatchParts, 'store'>): boolean {
  return !store.error && !store.inMemory;
}

/** Reads a value that was stored as JSON. Undefined: the store cannot tell now. Null: there is none. */
export async function readValue<Value>(parts: WatchParts, name: string): Promise<Value | null | undefined> {
  if (!storeWorks(parts)) return undefined;
  const text = await parts.store.value(name);
  return storeWorks(parts) ? (JSON.parse(text ?? 'null') as Value | null) : undefined;
}

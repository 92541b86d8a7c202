import { createHash } from 'node:crypto';
import type { MessageBody } from './body';

/** What sets some of a send node's waiting messages apart from the rest. It is stored as JSON. */
export interface Routing {
  /** Providers that failed the message for a cause that may pass, the most recent last. Others are tried first. */
  avoid?: string[];
  /** An attempt is in doubt, so the next is the one resend. It goes only to a provider that is known to work. */
  resend?: true;
  /** The longest of its providers' prefixes that the recipient has; empty for none. Absent where they have no prefixes. */
  prefix?: string;
  /** With `spread`, which order of the providers this recipient gets. */
  share?: number;
}

/**
 * The waiting messages that are routed alike. Which provider serves a lane is decided when it is claimed, so a
 * failover or an edited flow redirects a million messages without rewriting one.
 */
export interface Lane {
  id: number;
  node: string;
  /** The node's providers when the messages came in. */
  route: string[];
  /** Those of them that have refused these messages for good. */
  skip: string[];
  routing?: Routing;
  /** That of its messages. The texts of older releases have none. */
  urgency?: MessageBody['urgency'];
}

const NONE: string[] = [];
/** By send node. Every stored message asks for its lane, and hashing each time would be slow. */
const known = new Map<string, { lane: Lane; key: string }[]>();

const same = (a: string[], b: string[]): boolean => a.length === b.length && a.every((id, index) => id === b[index]);

function keyOf(routing: Routing | undefined): string {
  if (!routing) return '';
  const fields = Object.entries(routing).filter(([, value]) => value !== undefined);
  return fields.length === 0 ? '' : JSON.stringify(fields.sort());
}

/** The id is a hash, so every instance arrives at the same one without asking. */
export function laneOf(
  { node, route, urgency }: Pick<Lane, 'node' | 'route' | 'urgency'>,
  { skip = NONE, routing }: Partial<Pick<Lane, 'skip' | 'routing'>> = {},
): Lane {
  const routingKey = keyOf(routing);
  const key = urgency ? routingKey + urgency : routingKey;
  const entries = known.get(node) ?? [];
  for (const entry of entries) {
    if (entry.key === key && same(entry.lane.route, route) && same(entry.lane.skip, skip)) return entry.lane;
  }
  const id = createHash('sha256')
    .update(JSON.stringify([node, route, skip]) + key)
    .digest()
    .readUIntBE(0, 6);
  const lane: Lane = routingKey ? { id, node, route, skip, routing } : { id, node, route, skip };
  if (urgency) lane.urgency = urgency;
  known.set(node, [{ lane, key }, ...entries]);
  return lane;
}

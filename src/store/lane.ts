import { createHash } from 'node:crypto';

/**
 * The waiting messages that share a send node and a list of providers. Which provider serves a lane is decided when
 * it is claimed, so a failover or an edited flow redirects a million messages without rewriting one.
 */
export interface Lane {
  id: number;
  node: string;
  /** The node's providers when the messages came in. */
  route: string[];
  /** Those of them that have refused these messages. */
  skip: string[];
}

const NONE: string[] = [];
const known = new Map<string, Lane[]>();

const same = (a: string[], b: string[]): boolean => a.length === b.length && a.every((id, index) => id === b[index]);

/** The id is a hash, so every instance arrives at the same one without asking. */
export function laneOf({ node, route }: { node: string; route: string[] }, skip: string[] = NONE): Lane {
  const lanes = known.get(node) ?? [];
  for (const lane of lanes) if (same(lane.route, route) && same(lane.skip, skip)) return lane;
  const id = createHash('sha256')
    .update(JSON.stringify([node, route, skip]))
    .digest()
    .readUIntBE(0, 6);
  const lane = { id, node, route, skip };
  known.set(node, [lane, ...lanes]);
  return lane;
}

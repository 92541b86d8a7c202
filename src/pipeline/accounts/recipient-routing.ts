import { createHash } from 'node:crypto';
import { type Failure, failure } from '../../common/errors';
import type { Routing } from '../../outbox/lane';
import type { Account } from './account';

/** How a message's recipient bears on its route: by the providers' prefixes, and by `spread`. */

/** Every order of three providers. With two, or with one of three down, the others still get equal shares. */
const ORDERS = [
  [0, 1, 2],
  [1, 2, 0],
  [2, 0, 1],
  [0, 2, 1],
  [1, 0, 2],
  [2, 1, 0],
];

/** Undefined where every recipient is routed alike. */
export function routingOf(
  to: string,
  accounts: readonly Pick<Account, 'prefixes'>[],
  spread: boolean | undefined,
): Routing | undefined {
  const hasPrefixes = accounts.some(({ prefixes }) => prefixes.length > 0);
  if (!hasPrefixes && !spread) return undefined;
  const own = accounts.flatMap(({ prefixes }) => prefixes).filter((prefix) => to.startsWith(prefix));
  const [longest = ''] = own.sort((a, b) => b.length - a.length);
  return { prefix: hasPrefixes ? longest : undefined, share: spread ? shareOf(to) : undefined };
}

function shareOf(to: string): number {
  return createHash('sha256').update(to).digest().readUInt32BE(0) % ORDERS.length;
}

export function inShareOrder(route: string[], share: number): string[] {
  return (ORDERS[share] ?? []).flatMap((index) => route[index] ?? []);
}

export function notServed(to: string): Failure {
  return failure(
    'no_route',
    `None of the send node's providers serves ${to}. Add one that does, or change their prefixes.`,
  );
}

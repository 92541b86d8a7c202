import type { Lane, Routing } from '../../outbox/lane';
import type { Claimed } from '../../store/store';
import type { Account } from '../accounts/account';
import type { Accounts, DeployedAccount } from '../accounts/accounts';
import { inShareOrder, routingOf } from '../accounts/recipient-routing';
import type { Services } from '../common/services';
import type { Holds } from './holds';
import { failsForAccount, type Fallback } from './retry-policy';

/** The lane of one message, or what stands in for it. */
export type Routed = Pick<Lane, 'node' | 'route' | 'urgency'> & Partial<Pick<Lane, 'id' | 'skip' | 'routing'>>;

/** Decides which account serves a lane. */
export class Router {
  constructor(private readonly deps: Services & { accounts: Accounts; holds: Holds }) {}

  /** The provider that a lane waits for before any other, whether or not that is deployed. */
  firstChoice(routed: Routed): string | undefined {
    return this.serving(routed)[0]?.id ?? this.openRoute(routed)[0];
  }

  /**
   * A message's routing, if it is no longer what its lane says: its providers' prefixes or its node's `spread` have
   * changed since it came in, or it was stored without a look at them.
   */
  rerouted({ body, routing }: Pick<Claimed, 'body' | 'routing'>): Routing | undefined {
    const owner = this.deps.laneOwners.get(body.node);
    const accounts = this.usable(owner?.route ?? body.route);
    const { prefix, share } = routingOf(body.to, accounts, owner?.spread) ?? {};
    return prefix === routing?.prefix && share === routing?.share ? undefined : { ...routing, prefix, share };
  }

  /** The deployed providers that have not refused the lane for good, in order of preference. */
  candidates(routed: Routed): DeployedAccount[] {
    return this.openRoute(routed).flatMap((id) => this.deps.accounts.get(id) ?? []);
  }

  /** The account that should send the lane's messages now. With none, they wait. */
  choose(routed: Routed): Account | undefined {
    const account = this.awaited(routed);
    return account?.health.state === 'ready' ? account : undefined;
  }

  /** The account whose turn it is. One that is making its first connection is waited for. */
  awaited(routed: Routed): Account | undefined {
    const { avoid = [], resend } = routed.routing ?? {};
    const { holds } = this.deps;
    if (holds.isHeld(routed)) return undefined;
    // Where no provider serves the lane's prefix any more, any may claim it, and then judges each recipient anew.
    const serving = this.serving(routed);
    const usable = serving.length > 0 ? serving : this.usable(this.openRoute(routed));
    const needsProof = ({ health }: Account): boolean =>
      routed.urgency === 'alert' ? health.isInDoubt : health.unproven !== undefined;
    const allowed = usable.filter((account) => !holds.isProviderPaused(account.id) && !(resend && needsProof(account)));
    const isFit = ({ id, health }: Account): boolean =>
      !avoid.includes(id) && !health.isPassedOver && (health.state === 'ready' || health.state === 'connecting');
    const preferred = allowed.find(isFit);
    if (routed.urgency && preferred?.health.isSuspect) return soundest(allowed.filter(isFit)) ?? preferred;
    return preferred ?? this.lastResort(routed, usable, allowed);
  }

  /** Whether a provider that has not had a try, and is not silent, would take the message from `current` now. */
  hasNextUp(routed: Routed, current: string): boolean {
    const next = this.choose({ ...routed, skip: [...(routed.skip ?? []), current] });
    return next !== undefined && !next.health.isSilent && !routed.routing?.avoid?.includes(next.id);
  }

  /** How long the lane's messages wait for one provider before they also go through the next, if they do. */
  failoverMs({ node, urgency }: Routed): number | undefined {
    if (urgency !== 'alert') return undefined;
    const owner = this.deps.laneOwners.get(node);
    return owner?.failoverSeconds && owner.route.length > 1 ? owner.failoverSeconds * 1000 : undefined;
  }

  /** What the providers other than `current` offer a message. */
  fallbackFor(routed: Routed, current: string): Fallback {
    const avoid = routed.routing?.avoid ?? [];
    const rest = { ...routed, skip: [...(routed.skip ?? []), current] };
    // During a deploy the other providers may be about to start.
    if (this.deps.deploy.isSuspended) return this.openRoute(rest).length > 0 ? 'later' : 'none';
    const others = this.serving(rest);
    if (others.length === 0) return 'none';
    if (others.every((other) => avoid.includes(other.id) && this.refuses(other, routed))) return 'refused';
    const isReady = ({ id, health }: Account): boolean =>
      !avoid.includes(id) && health.state === 'ready' && !health.error && !this.deps.holds.isProviderPaused(id);
    return others.some(isReady) ? 'ready' : 'later';
  }

  /** Nothing says that the messages of a deleted node should fail, so they wait. */
  waitsForAccount({ node }: Routed): boolean {
    const owner = this.deps.laneOwners.get(node);
    return !owner || owner.waitOnAccountFault === true;
  }

  /** Of the `allowed` accounts that are avoided or passed over, the one that is still worth a try. */
  private lastResort(routed: Routed, usable: Account[], allowed: Account[]): Account | undefined {
    const avoid = routed.routing?.avoid ?? [];
    // Where every account refuses, a message that is not to wait goes to one all the same, so that it fails visibly.
    const allRefuse = usable.every((account) => this.refuses(account, routed));
    const mayTry = ({ id, health }: Account): boolean =>
      !health.hasJustRefused || allRefuse || (health.refusal?.code === 'daily_limit' && !avoid.includes(id));
    // One that is not avoided has the index -1 and comes first. After it comes the one that failed longest ago.
    return allowed
      .filter((account) => account.health.state === 'ready' && mayTry(account))
      .sort((a, b) => avoid.indexOf(a.id) - avoid.indexOf(b.id))[0];
  }

  private refuses({ health: { refusal } }: Account, routed: Routed): boolean {
    return refusal !== undefined && failsForAccount(refusal, this.waitsForAccount(routed));
  }

  private serving(routed: Routed): Account[] {
    const prefix = routed.routing?.prefix;
    return this.usable(this.openRoute(routed)).filter((account) => prefix === undefined || account.serves(prefix));
  }

  private usable(route: string[]): Account[] {
    const usable: Account[] = [];
    for (const id of route) {
      const account = this.deps.accounts.usable(id);
      if (account) usable.push(account);
    }
    return usable;
  }

  private openRoute({ node, route, skip, routing }: Routed): string[] {
    const owner = this.deps.laneOwners.get(node);
    const all = owner?.route ?? route;
    const ordered = owner?.spread && routing?.share !== undefined ? inShareOrder(all, routing.share) : all;
    return ordered.filter((id) => !skip?.includes(id));
  }
}

/** Of those that are ready, the first that is the least likely to stay silent. */
function soundest(accounts: Account[]): Account | undefined {
  const ready = accounts.filter(({ health }) => health.state === 'ready');
  return ready.find(({ health }) => !health.isSuspect) ?? ready.find(({ health }) => !health.isSilent) ?? ready[0];
}

export function routedOf({ body, skip, routing }: Pick<Claimed, 'body' | 'skip' | 'routing'>): Routed {
  return { node: body.node, route: body.route, urgency: body.urgency, skip, routing };
}

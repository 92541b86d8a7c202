import type { Lane } from '../../store/lane';
import type { Claimed } from '../../store/store';
import type { Account } from '../accounts/account';
import type { Accounts, DeployedAccount } from '../accounts/accounts';
import type { SendNodeSpec } from '../api';
import { failsForAccount, type Fallback } from './retry-policy';

/** The lane of one message, or what stands in for it. */
export type Routed = Pick<Lane, 'node' | 'route'> & Partial<Pick<Lane, 'skip' | 'routing'>>;

export interface RouterDeps {
  accounts: Pick<Accounts, 'get' | 'usable'>;
  isPaused(): boolean;
}

/** Decides which account serves a lane. */
export class Router {
  /** The deployed send nodes, whose settings take over from those that a message came in with. */
  readonly sendNodes = new Map<string, Pick<SendNodeSpec, 'route' | 'waitOnAccountFault'>>();

  constructor(private readonly deps: RouterDeps) {}

  /** The deployed providers that have not refused the lane for good, in order of preference. */
  candidates(routed: Routed): DeployedAccount[] {
    return this.openRoute(routed).flatMap((id) => this.deps.accounts.get(id) ?? []);
  }

  /** The account that should send the lane's messages now. With none, they wait. */
  choose(routed: Routed): Account | undefined {
    const { avoid = [], resend } = routed.routing ?? {};
    const usable = this.usable(routed);
    const allowed = resend ? usable.filter(({ health }) => !health.unproven) : usable;
    const preferred = allowed.find(
      ({ id, health }) =>
        !avoid.includes(id) && !health.isPassedOver && (health.state === 'ready' || health.state === 'connecting'),
    );
    // A provider that is making its first connection is waited for.
    if (preferred) return preferred.health.state === 'ready' ? preferred : undefined;

    // Where every account refuses, a message that is not to wait goes to one all the same, so that it fails visibly.
    const allRefuse = usable.every((account) => this.refuses(account, routed));
    const mayTry = ({ id, health }: Account): boolean =>
      !health.hasJustRefused || allRefuse || (health.refusal?.code === 'daily_limit' && !avoid.includes(id));
    return allowed
      .filter((account) => account.health.state === 'ready' && mayTry(account))
      .sort((a, b) => avoid.indexOf(a.id) - avoid.indexOf(b.id))[0];
  }

  /** What the providers other than `current` offer a message. */
  fallbackFor(routed: Routed, current: string): Fallback {
    const avoid = routed.routing?.avoid ?? [];
    const rest = { ...routed, skip: [...(routed.skip ?? []), current] };
    // During a deploy the other providers may be about to start.
    if (this.deps.isPaused()) return this.openRoute(rest).length > 0 ? 'later' : 'none';
    const others = this.usable(rest);
    if (others.length === 0) return 'none';
    if (others.every((other) => avoid.includes(other.id) && this.refuses(other, routed))) return 'refused';
    const isReady = ({ id, health }: Account): boolean =>
      !avoid.includes(id) && health.state === 'ready' && !health.error;
    return others.some(isReady) ? 'ready' : 'later';
  }

  /** Nothing says that the messages of a deleted node should fail, so they wait. */
  waitsForAccount({ node }: Routed): boolean {
    const sendNode = this.sendNodes.get(node);
    return !sendNode || sendNode.waitOnAccountFault === true;
  }

  private refuses({ health: { refusal } }: Account, routed: Routed): boolean {
    return refusal !== undefined && failsForAccount(refusal, this.waitsForAccount(routed));
  }

  private usable(routed: Routed): Account[] {
    return this.openRoute(routed).flatMap((id) => this.deps.accounts.usable(id) ?? []);
  }

  private openRoute({ node, route, skip }: Routed): string[] {
    return (this.sendNodes.get(node)?.route ?? route).filter((id) => !skip?.includes(id));
  }
}

export function routedOf({ body, skip, routing }: Pick<Claimed, 'body' | 'skip' | 'routing'>): Routed {
  return { node: body.node, route: body.route, skip, routing };
}

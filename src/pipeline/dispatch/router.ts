import type { Lane } from '../../store/lane';
import type { Account } from '../accounts/account';
import type { Accounts, DeployedAccount } from '../accounts/accounts';
import type { SendNodeSpec } from '../api';

/** The lane of one message, or what stands in for it. */
export type Routed = Pick<Lane, 'node' | 'route'> & { skip?: string[] };

export interface RouterDeps {
  accounts: Pick<Accounts, 'get' | 'usable'>;
  isPaused(): boolean;
}

/** Decides which account serves a lane. */
export class Router {
  /** The deployed send nodes, whose providers take over from those that a message came in with. */
  readonly sendNodes = new Map<string, Pick<SendNodeSpec, 'route'>>();

  constructor(private readonly deps: RouterDeps) {}

  /** The deployed providers that have not refused the message, in order of preference. */
  candidates(routed: Routed): DeployedAccount[] {
    return this.openRoute(routed, routed.skip).flatMap((id) => this.deps.accounts.get(id) ?? []);
  }

  /** Whether a provider other than `current` may yet take the message. During a deploy any on its route may. */
  hasAlternative({ body, skip }: { body: Routed; skip?: string[] }, current: string): boolean {
    const others = this.openRoute(body, skip).filter((id) => id !== current);
    return others.some((id) => this.deps.isPaused() || this.deps.accounts.usable(id));
  }

  choose(routed: Routed): Account | undefined {
    const usable = this.openRoute(routed, routed.skip).flatMap((id) => this.deps.accounts.usable(id) ?? []);
    const willing = usable.filter(({ health }) => !health.isShunned);
    // With nobody willing, the first one that is up gives its refusal, so that the message fails visibly.
    const first = (willing.length > 0 ? willing : usable).find(
      ({ health }) => health.state === 'ready' || health.state === 'connecting',
    );
    return first?.health.state === 'ready' ? first : undefined;
  }

  private openRoute({ node, route }: Routed, skip: string[] | undefined): string[] {
    return (this.sendNodes.get(node)?.route ?? route).filter((id) => !skip?.includes(id));
  }
}

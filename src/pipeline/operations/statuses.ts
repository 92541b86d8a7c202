import { isoTime } from '../../store/message';
import type { DeployedAccount } from '../accounts/accounts';
import type { ProviderStatus, SendStatus } from '../api';
import type { Deploy } from '../common/deploy';
import type { Backlog } from '../dispatch/backlog';
import type { Holds } from '../dispatch/holds';
import type { Router } from '../dispatch/router';
import type { SendNode } from '../intake/composer';
import type { NodeBacklog } from '../views';

export interface BacklogDeps {
  backlog: Pick<Backlog, 'size'>;
  holds: Pick<Holds, 'reasonFor' | 'opensAt'>;
  deploy: Pick<Deploy, 'phase'>;
}

export interface StatusesDeps extends BacklogDeps {
  holds: Pick<Holds, 'reasonFor' | 'opensAt' | 'isProviderPaused'>;
  router: Pick<Router, 'choose'>;
}

/** The facts behind a node's status. The `status.ts` in the node's own folder decides how they are shown. */
export class Statuses {
  constructor(private readonly deps: StatusesDeps) {}

  ofProvider({ id, status }: DeployedAccount): ProviderStatus {
    return this.deps.holds.isProviderPaused(id) ? { ...status, state: 'paused' } : status;
  }

  ofSendNode({ node, route, accounts: [first] }: SendNode): SendStatus {
    const serving = this.deps.router.choose({ node, route }) ?? first;
    return {
      ...backlogOf(this.deps, node),
      provider: serving && this.ofProvider(serving),
      onFallback: serving !== first,
    };
  }
}

export function backlogOf({ backlog, holds, deploy }: BacklogDeps, node: string): NodeBacklog {
  const queued = backlog.size((lane) => lane.node === node);
  const held = holds.reasonFor(node) ?? (deploy.phase === 'deploying' ? 'stopped' : undefined);
  const opensAt = held ? undefined : holds.opensAt(node);
  return opensAt === undefined ? { node, queued, held } : { node, queued, held: 'hours', sendAt: isoTime(opensAt) };
}

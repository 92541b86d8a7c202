import type { StoreHolder } from './store-holder';

/** What the host knows of the nodes in the saved flows, whether or not they run. */
export interface SavedNodes {
  /** Whether the node, or the flow that it is on, is disabled. */
  isDisabled(id: string): boolean;
  /** The ids of the send and alarm nodes that have this id or name. */
  idsOf(idOrName: string): string[];
  /** Some send or alarm node is disabled, so there may be a backlog although nothing runs. */
  hasDisabled: boolean;
}

export const NOTHING_SAVED: SavedNodes = { isDisabled: () => false, idsOf: () => [], hasDisabled: false };

/** Where the host is in deploying its nodes. Before the first flows have started, as in safe mode, it is `deploying`. */
export class Deploy {
  phase: 'deploying' | 'partlyStarted' | 'complete' = 'deploying';
  saved = NOTHING_SAVED;

  constructor(private readonly storeHolder: Pick<StoreHolder, 'isOpen'>) {}

  /** Nothing is claimed or emitted during a deploy, since nodes are being replaced, nor while no node runs. */
  get isSuspended(): boolean {
    return this.phase === 'deploying' || !this.storeHolder.isOpen;
  }

  /** Every node has started, so one that is missing was deleted or disabled. */
  get isComplete(): boolean {
    return this.phase === 'complete' && this.storeHolder.isOpen;
  }

  /** Messages may be waiting for nodes that do not run. */
  get mayHideBacklog(): boolean {
    return this.phase !== 'complete' || this.saved.hasDisabled;
  }
}

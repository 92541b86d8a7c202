import type { Store } from '../../store/store';
import type { SavedNodes } from '../api';

export const NOTHING_SAVED: SavedNodes = {
  isDisabled: () => false,
  idsOf: () => [],
  nameOf: () => undefined,
  hasDisabled: false,
};

/** Where the host is in deploying its nodes. Before the first flows have started, as in safe mode, it is `deploying`. */
export class Deploy {
  phase: 'deploying' | 'partlyStarted' | 'complete' = 'deploying';
  saved = NOTHING_SAVED;

  constructor(private readonly store: Pick<Store, 'isOpen'>) {}

  /** Nothing is claimed or emitted during a deploy, since nodes are being replaced, nor while no node runs. */
  get isSuspended(): boolean {
    return this.phase === 'deploying' || !this.store.isOpen;
  }

  /** Every node has started, so one that is missing was deleted or disabled. */
  get isComplete(): boolean {
    return this.phase === 'complete' && this.store.isOpen;
  }

  /** Messages may be waiting for nodes that do not run. */
  get mayHideBacklog(): boolean {
    return this.phase !== 'complete' || this.saved.hasDisabled;
  }
}

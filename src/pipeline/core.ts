import type { Failure } from '../message/errors';
import type { Provider } from '../providers/adapter';
import type { Store } from '../store/store';
import type { Gateway } from './gateway';
import type { Log } from './log';
import type { Router } from './outbound/router';
import type { Station } from './station';
import type { TroubleLog } from './trouble-log';
import type { Turn } from './turn';

/** What the parts of the pipeline share. */
export interface Core {
  readonly store: Store;
  /** Why the store is failing, while it is. */
  readonly storeError: Failure | undefined;
  readonly turn: Turn;
  readonly router: Router;
  /** The deployed provider nodes, by id. */
  readonly stations: ReadonlyMap<string, Station>;
  readonly providers: readonly Provider[];
  readonly log: Log;
  readonly troubles: TroubleLog;
  /** A deploy is under way, so the set of nodes is incomplete. */
  readonly paused: boolean;
  /** The last deploy started every node, so a provider node that is missing was deleted or disabled. */
  readonly allStarted: boolean;
  /** The deployed, usable providers on the same account as this one, which is among them while it is deployed. */
  sharingAccount(gateway: Gateway): Gateway[];
  isOpen(store: Store): boolean;
  hasListener(what: 'reports' | 'replies', providers: string[]): boolean;
  /** Something that a status shows has changed. */
  changed(): void;
  /** The backlog's size may have changed, so the statuses read it again soon. */
  recount(): void;
}

import type { BackgroundLog } from '../../common/log';
import type { Provider } from '../../providers/adapter';
import type { Alarms } from '../alarms/alarms';
import type { Dispatch } from '../dispatch/parts';

/** What the actions work with. */
export interface Parts extends Dispatch {
  providers: readonly Provider[];
  alarms: Alarms;
  /** The condition and health nodes emit only on a change, so they must hear when somebody clears an alarm of theirs. */
  clearedByHand(key: string): void;
  /** The figures are asked for every few seconds, so a failure to read them is logged only once. */
  errors: Record<'overview' | 'totals', BackgroundLog>;
}

/** How an action was asked for. */
export interface Caller {
  action: string;
  /** The id of the provider that is chosen on the query node. */
  provider?: string;
  /** It came by an admin route, and not from a flow. */
  isEditor?: true;
  /** The user who is logged in to the editor. */
  user?: string;
  /** Tells whoever asked of something that does not stop the action. */
  warn(text: string): void;
}

import type { Accounts } from '../accounts/accounts';
import type { Services } from '../common/services';
import type { Receiver } from '../inbound/receiver';
import type { Backlog } from './backlog';
import type { Holds } from './holds';
import type { Router } from './router';

/** What the parts that send use, beside the services. */
export interface Dispatch extends Services {
  accounts: Accounts;
  backlog: Backlog;
  holds: Holds;
  router: Router;
  receiver: Receiver;
}

import { isId } from '../../message/id';
import { isBlank } from '../../message/settings';
import type { QueryParams } from '../../providers/adapter';
import { objectOf, stringOf } from '../../providers/common/values';
import type { Store } from '../../store/store';
import type { Accounts } from '../accounts/accounts';
import type { Close, QueryRequest } from '../api';
import type { Deploy } from '../common/deploy';
import type { StoreHolder } from '../common/store-holder';
import type { Backlog } from '../dispatch/backlog';
import type { Holds } from '../dispatch/holds';
import type { LaneOwner } from '../dispatch/lane-owner';
import type { Router } from '../dispatch/router';
import { type AlarmActionDeps, listAlarms, setOnCall, teamOf, whoIsOnCall } from './alarm-actions';
import { cancelAll } from './cancel';
import { paramsOfPayload } from './filter';
import { metricsOf } from './metrics';
import { setOptOuts } from './opt-outs';
import { overviewOf } from './overview';
import { setPaused } from './pause';
import type { ProviderFormDeps } from './provider-form';
import { askProvider, type ProviderQueryDeps } from './provider-queries';
import { resendMatching, resendOne } from './resend';
import { listMessages } from './search';
import { usageOf } from './usage';

/** All that the operations use between them. */
export interface OperationsDeps extends Omit<
  ProviderQueryDeps & ProviderFormDeps & AlarmActionDeps,
  'store' | 'accounts'
> {
  store: Store;
  storeHolder: Pick<StoreHolder, 'error' | 'isOpen' | 'shared'>;
  accounts: Accounts;
  backlog: Backlog;
  router: Router;
  holds: Holds;
  deploy: Deploy;
  laneOwners: ReadonlyMap<string, LaneOwner>;
  alarmsInMemory(): boolean;
  /** Keeps the store open until the function that it gives is called. */
  retain(): Close;
}

type Action = (deps: OperationsDeps, request: QueryRequest) => Promise<unknown>;

const changeOptOuts =
  (optedOut: boolean): Action =>
  ({ store, accounts }, { payload, provider = '' }) =>
    setOptOuts(store, payload, accounts.usable(provider)?.settings.country, optedOut);

/** The provider that is chosen on the query node narrows an action that changes messages, unless it is given another. */
function withProvider(params: QueryParams, { provider }: QueryRequest): QueryParams {
  return provider && params.provider === undefined && params.node === undefined ? { ...params, provider } : params;
}

/** A string names a send node. */
function targetOf(request: QueryRequest): QueryParams {
  const { payload } = request;
  return withProvider(
    typeof payload === 'string' && !isBlank(payload) ? { node: payload } : objectOf(payload),
    request,
  );
}

/** A message that comes from a send or report node stands for its own record, unless the payload names others. */
async function resendAction(deps: OperationsDeps, request: QueryRequest): Promise<{ resent: number; id?: string }> {
  const { payload, sms } = request;
  const params = paramsOfPayload(payload);
  const ownId = stringOf(objectOf(sms).id);
  const id =
    stringOf(params.id) ??
    (typeof payload === 'string' && isId(payload) ? payload : undefined) ??
    (objectOf(sms).status ? ownId : undefined);
  if (id) return { resent: 1, id: await resendOne(deps, id) };
  return { resent: await resendMatching(deps, withProvider(params, request)) };
}

/** The query actions that need no provider. */
const STORE_ACTIONS = new Map<string, Action>([
  ['messages', (deps, { payload }) => listMessages(deps, paramsOfPayload(payload))],
  ['stats', overviewOf],
  ['optOuts', ({ store }) => store.optOuts()],
  ['optOut', changeOptOuts(true)],
  ['optIn', changeOptOuts(false)],
  ['pause', (deps, request) => setPaused(deps, targetOf(request), true)],
  ['resume', (deps, request) => setPaused(deps, targetOf(request), false)],
  [
    'cancelAll',
    async (deps, request) => ({
      cancelled: await cancelAll(deps, withProvider(paramsOfPayload(request.payload), request)),
    }),
  ],
  ['resend', resendAction],
  [
    'usage',
    (deps, { payload }) => usageOf(deps, typeof payload === 'string' ? { period: payload } : objectOf(payload)),
  ],
  ['metrics', metricsOf],
  ['alarms', (deps, { payload }) => listAlarms(deps, objectOf(payload))],
  [
    'onCall',
    async (deps, { payload }) =>
      whoIsOnCall(deps, teamOf(deps, typeof payload === 'string' ? payload : objectOf(payload).team)),
  ],
  ['setOnCall', (deps, { payload }) => setOnCall(deps, objectOf(payload))],
]);

export function runQuery(deps: OperationsDeps, request: QueryRequest): Promise<unknown> {
  const action = STORE_ACTIONS.get(request.action);
  return action ? action(deps, request) : askProvider(deps, request, [...STORE_ACTIONS.keys()]);
}

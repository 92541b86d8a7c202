import type { ListedAlarm } from '../../message/alarm/record';
import type { InboundRecord, SmsRecord } from '../../message/record';
import type { LinkControl, LookupResult, QueryParams } from '../../providers/adapter';
import type { Decoded } from '../../providers/code-table';
import { objectOf } from '../../providers/common/values';
import type { Endpoint } from '../../providers/definition';
import type { Store } from '../../store/store';
import type { Accounts } from '../accounts/accounts';
import type { Close, ProviderSpec, QueryRequest } from '../api';
import type { ConnectionTest, MessagePage, OnCall, Overview, PhoneMessage } from '../views';
import { type AlarmActionDeps, closeAlarm, listAlarms, setOnCall, teamOf, whoIsOnCall } from './alarm-actions';
import { cancel, clearBacklog } from './cancel';
import { decodeStatus } from './decode';
import { linkOf } from './link';
import { lookUp } from './lookup';
import { setOptOuts } from './opt-outs';
import { type OverviewDeps, overviewOf } from './overview';
import { askKind, type ProviderFormDeps, testConnection, webhookPaths } from './provider-form';
import { askProvider, type ProviderQueryDeps } from './provider-queries';
import { resend } from './resend';
import { listMessages, messagePage, readSearch } from './search';
import { phoneMessages, replyFromPhone } from './virtual-phone';

export interface OperationsDeps extends Omit<
  OverviewDeps & ProviderQueryDeps & ProviderFormDeps & AlarmActionDeps,
  'store' | 'accounts'
> {
  store: Store;
  accounts: Accounts;
  /** Keeps the store open until the function that it gives is called. */
  retain(): Close;
}

type Action = (deps: OperationsDeps, request: QueryRequest) => Promise<unknown>;

const changeOptOuts =
  (optedOut: boolean): Action =>
  ({ store, accounts }, { payload, provider = '' }) =>
    setOptOuts(store, payload, accounts.usable(provider)?.settings.country, optedOut);

/** The query actions that need no provider. */
const STORE_ACTIONS = new Map<string, Action>([
  ['messages', ({ store }, { payload }) => listMessages(store, payload)],
  ['stats', overviewOf],
  ['optOuts', ({ store }) => store.optOuts()],
  ['optOut', changeOptOuts(true)],
  ['optIn', changeOptOuts(false)],
  ['alarms', (deps, { payload }) => listAlarms(deps, objectOf(payload))],
  [
    'onCall',
    async (deps, { payload }) =>
      whoIsOnCall(deps, teamOf(deps, typeof payload === 'string' ? payload : objectOf(payload).team)),
  ],
  ['setOnCall', (deps, { payload }) => setOnCall(deps, objectOf(payload))],
]);

/** What a person or a flow may ask for. */
export class Operations {
  constructor(private readonly deps: OperationsDeps) {}

  /** Runs an action of the query node. */
  query(request: QueryRequest): Promise<unknown> {
    const action = STORE_ACTIONS.get(request.action);
    return action ? action(this.deps, request) : askProvider(this.deps, request, [...STORE_ACTIONS.keys()]);
  }

  /** With an empty `provider`, only the numbering plan answers. */
  lookUp(payload: unknown, country: string, provider: string): AsyncGenerator<LookupResult[]> {
    const account = provider ? this.deps.accounts.mustBeUsable(provider) : undefined;
    return lookUp(payload, country || (account?.settings.country ?? ''), account);
  }

  decode(payload: unknown, sms: unknown, table: string): Decoded {
    return decodeStatus(payload, sms, table);
  }

  link(provider: string): LinkControl {
    return linkOf(this.deps.accounts.mustBeUsable(provider));
  }

  overview(): Promise<Overview> {
    return overviewOf(this.deps);
  }

  async messages(params: QueryParams): Promise<MessagePage> {
    return this.deps.storeState.isOpen ? messagePage(this.deps.store, readSearch(params)) : { messages: [] };
  }

  async received(params: QueryParams): Promise<InboundRecord[]> {
    if (!this.deps.storeState.isOpen) return [];
    return (await this.deps.store.inbox(readSearch(params).limit, false)).map(({ sms }) => sms);
  }

  cancel(id: string): Promise<SmsRecord> {
    return cancel(this.deps, id);
  }

  clearBacklog(): Promise<number> {
    return clearBacklog(this.deps);
  }

  resend(id: string): Promise<string> {
    return resend(this.deps.store, id);
  }

  /** The open and recent alarms, and who is on call in each team. */
  async alarmBoard(params: QueryParams): Promise<{ alarms: ListedAlarm[]; teams: OnCall[] }> {
    const { deps } = this;
    if (!deps.storeState.isOpen) return { alarms: [], teams: [] };
    const teams = await Promise.all([...deps.alarms.teams.values()].map((team) => whoIsOnCall(deps, team)));
    return { alarms: await listAlarms(deps, params), teams };
  }

  takeAlarm(id: string, by: unknown): Promise<ListedAlarm> {
    return closeAlarm(this.deps, 'take', id, by);
  }

  clearAlarm(id: string): Promise<ListedAlarm> {
    return closeAlarm(this.deps, 'clear', id);
  }

  setOnCall(params: QueryParams): Promise<OnCall> {
    return setOnCall(this.deps, params);
  }

  async phoneMessages(): Promise<PhoneMessage[]> {
    return this.deps.storeState.isOpen ? phoneMessages(this.deps.store) : [];
  }

  async replyFromPhone(provider: string, from: unknown, text: unknown): Promise<void> {
    await replyFromPhone(this.deps.accounts.mustBeUsable(provider), from, text);
  }

  testConnection(spec: ProviderSpec): Promise<ConnectionTest> {
    return this.withStore(() => testConnection(this.deps, spec));
  }

  webhookPaths(id: string, secret: unknown): Promise<Record<Endpoint, string>> {
    return this.withStore(() => webhookPaths(this.deps, id, secret));
  }

  askKind(params: QueryParams): Promise<unknown> {
    return askKind(this.deps, params);
  }

  /** The store is closed while no SMS node is deployed, and a form may be filled in before the first one is. */
  private withStore<Result>(work: () => Promise<Result>): Promise<Result> {
    const release = this.deps.retain();
    return work().finally(() => void release());
  }
}

import { Timer } from '../../common/timer';
import type { ListedAlarm } from '../../message/alarm/record';
import type { InboundRecord, SmsRecord } from '../../message/record';
import type { LinkControl, LookupResult, QueryParams } from '../../providers/adapter';
import type { Decoded } from '../../providers/code-table';
import type { Endpoint } from '../../providers/definition';
import type { Close, ProviderSpec, QueryRequest } from '../api';
import type { ConnectionTest, MessagePage, OnCall, Overview, Pauses, PhoneMessage, UsageRow } from '../views';
import { closeAlarm, listAlarms, setOnCall, whoIsOnCall } from './alarm-actions';
import { cancel, cancelMatching } from './cancel';
import { decodeStatus } from './decode';
import { exportMessages } from './export';
import { linkOf } from './link';
import { lookUp } from './lookup';
import { metricsOf } from './metrics';
import { overviewOf } from './overview';
import { setPaused } from './pause';
import { askKind, testConnection, webhookPaths } from './provider-form';
import { type OperationsDeps, runQuery } from './query-actions';
import { resendMatching, resendOne } from './resend';
import { messagePage, readPage } from './search';
import { usageOf } from './usage';
import { phoneMessages, replyFromPhone } from './virtual-phone';

/** The sidebar asks every few seconds, so a store that was opened for it stays open this long. */
const LINGER_MS = 10_000;

/** What a person or a flow may ask for. */
export class Operations {
  private releaseStore?: Close;
  private readonly linger = new Timer(() => this.stopLingering());

  constructor(private readonly deps: OperationsDeps) {}

  /** Runs an action of the query node. */
  async query(request: QueryRequest): Promise<unknown> {
    return runQuery(this.deps, request);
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
    this.openIfNeeded();
    return overviewOf(this.deps);
  }

  metrics(): Promise<string> {
    this.openIfNeeded();
    return metricsOf(this.deps);
  }

  async usage(params: QueryParams): Promise<UsageRow[]> {
    return this.openIfNeeded() ? usageOf(this.deps, params) : [];
  }

  async messages(params: QueryParams): Promise<MessagePage> {
    return this.openIfNeeded() ? messagePage(this.deps, params) : { messages: [] };
  }

  async *exportMessages(params: QueryParams): AsyncGenerator<string> {
    const release = this.deps.retain();
    try {
      yield* exportMessages(this.deps, params);
    } finally {
      void release();
    }
  }

  async received(params: QueryParams): Promise<{ messages: InboundRecord[]; next?: string }> {
    if (!this.openIfNeeded()) return { messages: [] };
    const { limit, before } = readPage(params);
    const rows = await this.deps.store.inbox(limit, false, /^\d{1,16}$/.test(before) ? Number(before) : undefined);
    return { messages: rows.map(({ sms }) => sms), next: rows.length === limit ? String(rows.at(-1)?.seq) : undefined };
  }

  cancel(id: string, quiet?: unknown): Promise<SmsRecord> {
    return this.withStore(() => cancel(this.deps, id, { quiet }));
  }

  cancelAll(params: QueryParams = {}): Promise<number> {
    return this.withStore(() => cancelMatching(this.deps, params));
  }

  resend(id: string): Promise<string> {
    return this.withStore(() => resendOne(this.deps, id));
  }

  resendAll(params: QueryParams): Promise<number> {
    return this.withStore(() => resendMatching(this.deps, params));
  }

  setPaused(params: QueryParams, paused: boolean): Promise<Pauses> {
    return this.withStore(() => setPaused(this.deps, params, paused));
  }

  /** The open and recent alarms, and who is on call in each team. */
  async alarmBoard(params: QueryParams): Promise<{ alarms: ListedAlarm[]; teams: OnCall[] }> {
    const { deps } = this;
    if (!this.openIfNeeded()) return { alarms: [], teams: [] };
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
    return this.deps.storeHolder.isOpen ? phoneMessages(this.deps.store) : [];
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

  /** In safe mode, or with flows stopped or disabled, no node holds the store. Gives whether it is open. */
  private openIfNeeded(): boolean {
    const { deploy, storeHolder, retain } = this.deps;
    if (deploy.mayHideBacklog && (this.releaseStore || !storeHolder.isOpen)) {
      this.releaseStore ??= retain();
      this.linger.restart(LINGER_MS);
    }
    return storeHolder.isOpen;
  }

  private stopLingering(): void {
    void this.releaseStore?.();
    this.releaseStore = undefined;
  }

  /** The store is closed while no SMS node runs, and a person may act all the same. */
  private withStore<Result>(work: () => Promise<Result>): Promise<Result> {
    const release = this.deps.retain();
    return work().finally(() => void release());
  }
}

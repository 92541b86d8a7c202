import type { ConnectionOptions } from 'node:tls';
import type { Failure } from '../message/errors';
import type { SendOptions } from '../message/options';
import type { InboundRecord, SmsRecord } from '../message/record';
import type { SendHours } from '../message/send-hours';
import type { Provider, ProxyOptions } from '../providers/adapter';
import type { Channels } from '../providers/definition';
import type { OpenBackend } from '../store/backend';
import type { MessageBody } from '../store/body';
import type { ReportEvent } from '../store/events';
import type { StoreOptions } from '../store/store';
import type { FlowMessage } from './common/flow-message';
import type { Log } from './common/log';
import type { InputCallbacks, SendRequest } from './intake/request';
import type { NodeBacklog, ProviderState } from './views';

/** The terms in which the nodes speak to the pipeline. */

export type { FlowMessage, InputCallbacks, Log, SendRequest };
export type { LinkControl, ProxyOptions, PushRequest } from '../providers/adapter';
export type { AlarmNodeHandle, AlarmNodeSpec, AlarmOutlet, AlarmStatus, Raise } from './alarms/spec';
export type { SavedNodes } from './common/deploy';
export type { RowReader, Source } from './intake/request';

export interface PipelineOptions {
  /** Read each time the store is opened. It may throw for a bad setting. */
  store(): Omit<StoreOptions, 'instance'>;
  log: Log;
  providers?: readonly Provider[];
  openBackend?: OpenBackend;
}

/** Removes a node from the pipeline. It resolves once the node's work in progress is stored. */
export type Close = () => Promise<void>;

/** A provider node as it is deployed. */
export interface ProviderSpec {
  id: string;
  name: string;
  kind: unknown;
  /** Its properties and credentials, unchecked. */
  values: Readonly<Record<string, unknown>>;
  tlsOptions(): ConnectionOptions;
  proxy(): ProxyOptions | undefined;
  log: Log;
}

export interface ProviderStatus {
  state: ProviderState;
  error?: Failure;
  simulated: boolean;
  /** It keeps a connection, as SMPP does. */
  hasLink: boolean;
  /** A few words more: a modem's signal, or with an error, who answered in the provider's place. */
  detail?: string;
  channels: Channels;
}

/** A send node as it is deployed. */
export interface SendNodeSpec {
  node: string;
  /** The ids of its provider nodes, in order of preference. */
  route: string[];
  options: SendOptions;
  wait?: MessageBody['wait'];
  repeatSeconds?: number;
  failOnDoubt?: true;
  /** When an account is refused or has no credit, its messages wait instead of failing. */
  waitOnAccountFault?: true;
  /** Each recipient's output carries only its own row of a list. */
  rowOutput?: true;
  /** The load is shared among the providers that are up. */
  spread?: true;
  /** Outside these hours only priority messages leave. */
  sendHours?: SendHours;
}

export interface SendNodeHandle {
  send(request: SendRequest, callbacks: InputCallbacks): void;
  status(): SendStatus;
  close: Close;
}

export interface SendStatus {
  /** The provider that would take the next message, or else the first. Absent when none is deployed. */
  provider?: ProviderStatus;
  onFallback: boolean;
  queued: number;
  /** Why its messages stay in the outbox, if they do; and with `hours`, when those open. */
  held?: NodeBacklog['held'];
  sendAt?: string;
}

/** A node that events leave through. */
export interface Outlet {
  /** Whether the nodes that it is wired to are still running. */
  intact(): boolean;
}

export interface SendOutlet extends Outlet {
  outcome(ok: boolean, msg: FlowMessage & { sms: SmsRecord }): void;
}

/** What a node can listen for, and the record that it then hears. */
export interface Heard {
  reports: ReportEvent['sms'] & { origin?: FlowMessage };
  replies: InboundRecord;
}

export interface Listener<Sms> extends Outlet {
  /** A provider node's id; empty for all. */
  provider: string;
  hear(sms: Sms): void;
}

export interface QueryRequest {
  action: string;
  payload: unknown;
  /** `msg.sms`, whose id stands in for a missing one. */
  sms?: unknown;
  /** A provider node's id. */
  provider?: string;
}

export interface WebhookAnswer {
  status: number;
  text: string;
  /** Default: plain text. */
  type?: string;
}

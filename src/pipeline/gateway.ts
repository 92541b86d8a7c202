import { createHash } from 'node:crypto';
import { unescape } from 'node:querystring';
import type { ConnectionOptions } from 'node:tls';
import { type Failure, failure, failureOf, quote, SmsError } from '../message/errors';
import type { ProviderEvent } from '../message/events';
import { isBlank, parseSettings, type SettingsOf } from '../message/settings';
import type { Adapter, AdapterContext, LinkHealth, Provider, ProxyOptions } from '../providers/adapter';
import { Redactor } from '../providers/common/redact';
import type { Channels, CommonSettings, POLL_SETTINGS, WEBHOOK_SETTINGS } from '../providers/definition';
import { KINDS, PROVIDERS } from '../providers/registry';
import type { ReceivingAccount, SendingAccount } from '../store/account';
import type { Store } from '../store/store';
import type { Log } from './log';

/** A provider node as Node-RED hands it over. */
export interface GatewaySpec {
  id: string;
  name: string;
  kind: unknown;
  /** Its properties and credentials, unchecked. */
  values: Readonly<Record<string, unknown>>;
  tlsOptions(): ConnectionOptions;
  proxy(): ProxyOptions | undefined;
  log: Log;
}

export interface GatewayHooks {
  store(): Pick<Store, 'value' | 'setValue'>;
  receive(events: ProviderEvent[]): Promise<void>;
  linkChanged(health: LinkHealth): void;
}

type Settings = CommonSettings &
  Partial<SettingsOf<typeof WEBHOOK_SETTINGS & typeof POLL_SETTINGS>> & { username?: string };

/** One provider node's checked settings and adapter. Making one opens nothing; it throws for bad settings. */
export class Gateway {
  readonly id: string;
  readonly name: string;
  readonly kind: string;
  readonly provider: Provider;
  readonly settings: Settings;
  readonly channels: Channels;
  readonly adapter: Adapter;
  readonly carrier: SendingAccount;
  readonly source: ReceivingAccount;
  private readonly redactor = new Redactor();
  private webhookSecret = '';

  constructor(spec: GatewaySpec, hooks: GatewayHooks, providers: readonly Provider[] = PROVIDERS) {
    this.provider = providerOf(spec.kind, providers);
    const { definition } = this.provider;
    const parsed = parseSettings(definition.settings, spec.values);
    this.settings = parsed as unknown as Settings;
    this.id = spec.id;
    this.kind = definition.kind;
    this.name = spec.name || this.kind;
    this.channels = definition.channels(parsed);
    for (const [name, setting] of Object.entries(definition.settings)) {
      if (setting.type === 'credential' && setting.secret)
        this.redactor.add(String(parsed[name]), this.settings.username);
      if (setting.type !== 'text' || setting.format !== 'url' || !parsed[name]) continue;
      const { username, password } = new URL(String(parsed[name]));
      this.redactor.add(unescape(password), unescape(username));
    }
    this.adapter = this.provider.create(parsed, this.contextFor(spec, hooks));

    const { capabilities, account, locate } = this.adapter;
    const { doubtSeconds, followUpSeconds, simulated } = capabilities;
    const { optOut, stopWords, startWords, timeoutSeconds } = this.settings;
    const digest = createHash('sha256')
      .update(`${this.kind} ${account || this.id}`)
      .digest('base64url');
    const via = { id: this.id, name: this.name, account: digest.slice(0, 8), simulated };
    this.carrier = {
      via,
      doubtMs: locate || doubtSeconds > 0 ? Math.ceil(doubtSeconds * 1000) : undefined,
      followUpMs: locate && followUpSeconds !== undefined ? Math.ceil(followUpSeconds * 1000) : undefined,
    };
    this.source = {
      via,
      parkMs: timeoutSeconds * 1000,
      optOutWords: optOut ? { stop: stopWords, start: startWords } : undefined,
    };
  }

  useWebhookSecret(secret: string): void {
    this.webhookSecret = secret;
    this.redactor.add(secret);
  }

  redact<Value>(value: Value): Value {
    return this.redactor.redact(value);
  }

  /** Only the wording: a password may by chance be part of a code. */
  redactFailure(error: Failure): Failure {
    const { code, message, providerCode, permanent } = error;
    return failure(code, this.redact(message), { providerCode: this.redact(providerCode), permanent });
  }

  /** Anything that an adapter threw, fit to be shown. */
  failureOf(error: unknown): Failure {
    return this.redactFailure(failureOf(error, 'provider_error'));
  }

  private contextFor({ log, tlsOptions, proxy }: GatewaySpec, hooks: GatewayHooks): AdapterContext {
    return {
      webhookUrl: (endpoint) => {
        const { publicUrl } = this.settings;
        return publicUrl ? `${publicUrl}/${webhookPath(this.id, this.webhookSecret, endpoint)}` : undefined;
      },
      tlsOptions,
      proxy: () => {
        const options = proxy();
        this.redactor.add(options?.password ?? '', options?.username);
        return options;
      },
      recall: async (name) => (await hooks.store().value(`adapter:${this.kind}:${name}`)) ?? undefined,
      remember: (name, value) => hooks.store().setValue(`adapter:${this.kind}:${name}`, value ?? null),
      receive: (events) => hooks.receive(events),
      linkChanged: (health) =>
        hooks.linkChanged(health.state === 'down' ? { ...health, error: this.redactFailure(health.error) } : health),
      warn: (text) => log.warn(this.redact(text)),
      redact: (value) => this.redact(value),
    };
  }
}

export function webhookPath(id: string, secret: string, endpoint: string): string {
  return `sms/${encodeURIComponent(id)}/${encodeURIComponent(secret)}/${endpoint}`;
}

export function kindOf(given: unknown): string {
  return isBlank(given) ? 'sandbox' : String(given).trim().toLowerCase();
}

function providerOf(given: unknown, providers: readonly Provider[]): Provider {
  const provider = providers.find(({ definition }) => definition.kind === kindOf(given));
  if (provider) return provider;
  throw new SmsError('invalid_option', `The setting "kind" must be one of ${KINDS.join(', ')}, not ${quote(given)}.`);
}

import { randomBytes } from 'node:crypto';
import { Timer } from '../common/timer';
import { type Failure, failureOf, SmsError } from '../message/errors';
import type { Store } from '../store/store';
import { Availability, type ProviderState } from './availability';
import { STORE_RETRY_MS } from './backoff';
import type { Core } from './core';
import { Gateway, type GatewaySpec, kindOf } from './gateway';
import { Poller } from './inbound/poller';
import { Receiver } from './inbound/receiver';
import { Checker } from './outbound/checker';
import { Sender } from './outbound/sender';

/** The secret of a provider node that was given none. It lives in the store, so that all instances agree on it. */
export async function generatedSecret(store: Store, id: string): Promise<string> {
  return (await store.value(`secret:${id}`, randomBytes(18).toString('hex'))) ?? '';
}

/** A deployed provider node: its gateway, and the workers that send, poll and ask through it. */
export class Station {
  readonly id: string;
  readonly name: string;
  readonly kind: string;
  readonly availability = new Availability(() => this.availabilityChanged());
  /** Absent when the node's settings are unusable. */
  readonly parts?: { gateway: Gateway; receiver: Receiver; sender: Sender; checker: Checker; poller: Poller };
  private readonly settingsError?: Failure;
  private readonly secretRetry = new Timer(() => this.prepareWebhooks());
  private secret?: Promise<string>;
  private stopped = false;

  constructor(
    private readonly spec: GatewaySpec,
    private readonly core: Core,
  ) {
    this.id = spec.id;
    this.kind = kindOf(spec.kind);
    this.name = spec.name || this.kind;
    try {
      const gateway: Gateway = new Gateway(
        spec,
        {
          store: () => core.store,
          receive: (events) => receiver.receive(events),
          linkChanged: (health) => this.availability.setLink(health),
        },
        core.providers,
      );
      const receiver = new Receiver(gateway, core);
      this.parts = {
        gateway,
        receiver,
        sender: new Sender(gateway, this.availability, core),
        checker: new Checker(gateway, receiver, core),
        poller: new Poller(gateway, receiver, core, spec.log),
      };
    } catch (error) {
      const { message, ...rest } = failureOf(error, 'invalid_option');
      this.settingsError = { ...rest, message: `The provider node "${this.name}" cannot be used. ${message}` };
    }
  }

  get state(): ProviderState {
    return this.parts ? this.availability.state : 'misconfigured';
  }

  get error(): Failure | undefined {
    return this.settingsError ?? this.availability.error;
  }

  /** Throws why the node cannot be used, if it cannot. */
  get working(): NonNullable<Station['parts']> {
    if (this.parts) return this.parts;
    throw SmsError.from(this.settingsError as Failure);
  }

  start(): void {
    this.core.troubles.forget(this.id);
    if (!this.parts) return this.logTrouble();
    const { gateway, poller } = this.parts;
    if (gateway.adapter.start || gateway.settings.publicUrl) this.availability.setLink({ state: 'connecting' });
    gateway.adapter.start?.();
    if (gateway.provider.definition.endpoints.length > 0) this.prepareWebhooks();
    poller.start();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.secretRetry.clear();
    if (!this.parts) return;
    const { gateway, receiver, sender, checker, poller } = this.parts;
    const workers = [sender.stop(), checker.stop(), poller.stop()];
    await Promise.allSettled([gateway.adapter.stop(), ...workers]);
    await receiver.idle();
    this.availability.stop();
  }

  webhookSecret(): Promise<string> {
    const { gateway } = this.working;
    const own = gateway.settings.webhookSecret;
    this.secret ??= (own ? Promise.resolve(own) : generatedSecret(this.core.store, this.id)).then(
      (secret) => {
        gateway.useWebhookSecret(secret);
        return secret;
      },
      (error) => {
        this.secret = undefined;
        throw error;
      },
    );
    return this.secret;
  }

  /** A send names its callback URL, so it must wait for the secret. */
  private prepareWebhooks(): void {
    this.webhookSecret().then(
      () => this.parts?.gateway.adapter.start || this.availability.setLink({ state: 'up' }),
      () => this.stopped || this.secretRetry.set(STORE_RETRY_MS),
    );
  }

  private availabilityChanged(): void {
    if (this.stopped) return;
    this.logTrouble();
    this.core.router.wake();
    this.core.changed();
  }

  private logTrouble(): void {
    this.core.troubles.update(this.id, this.error, this.spec.log);
  }
}

import { type Failure, failureOf, SmsError } from '../../common/errors';
import type { Log } from '../../common/log';
import type { ProviderSpec, ProviderStatus } from '../api';
import { Account, type AccountDeps, kindOf, labelled } from './account';

/** A provider node whose settings cannot be used. Its backlog waits until they are mended. */
export interface MisconfiguredAccount {
  id: string;
  name: string;
  kind: string;
  status: ProviderStatus & { error: Failure };
}

export type DeployedAccount = Account | MisconfiguredAccount;

/** The deployed provider nodes. */
export class Accounts {
  private readonly byId = new Map<string, DeployedAccount>();
  private readonly faults = new FaultLog();

  constructor(private readonly deps: AccountDeps) {}

  get all(): DeployedAccount[] {
    return [...this.byId.values()];
  }

  get ids(): string[] {
    return [...this.byId.keys()];
  }

  add(spec: ProviderSpec): DeployedAccount {
    const account = this.create(spec);
    this.byId.set(spec.id, account);
    this.faults.forget(spec.id);
    this.faults.update(spec.id, account.status.error, spec.log, this.deps.clock.now());
    return account;
  }

  remove(account: DeployedAccount): void {
    if (this.byId.get(account.id) === account) this.byId.delete(account.id);
  }

  get(id: string): DeployedAccount | undefined {
    return this.byId.get(id);
  }

  /** Undefined when the node is missing or misconfigured. */
  usable(id: string): Account | undefined {
    const account = this.byId.get(id);
    return account instanceof Account ? account : undefined;
  }

  /** Throws if the node is missing. */
  mustBeDeployed(id: string): DeployedAccount {
    const account = this.byId.get(id);
    if (account) return account;
    throw new SmsError('no_route', 'The chosen provider node is missing or disabled. Choose another in this node.');
  }

  /** Throws why the node cannot be used, if it cannot. */
  mustBeUsable(id: string): Account {
    const account = this.mustBeDeployed(id);
    if (account instanceof Account) return account;
    throw SmsError.from(account.status.error);
  }

  /** The usable nodes that log in to the same account at the provider, this one included while it is deployed. */
  sharingLogin({ loginKey }: Account): Account[] {
    return this.all.filter((other): other is Account => other instanceof Account && other.loginKey === loginKey);
  }

  private create(spec: ProviderSpec): DeployedAccount {
    try {
      return new Account(spec, { ...this.deps, healthChanged: (account) => this.healthChanged(account) });
    } catch (cause) {
      const kind = kindOf(spec.kind);
      const name = spec.name || kind;
      const { message, ...rest } = failureOf(cause, 'invalid_option');
      const error = { ...rest, message: `The provider node "${name}" cannot be used. ${labelled(spec, message)}` };
      const channels = { reports: 'none', replies: 'none' } as const;
      const outage = { since: this.deps.clock.now(), error };
      return {
        id: spec.id,
        name,
        kind,
        status: { state: 'misconfigured', error, outage, simulated: false, hasLink: false, channels },
      };
    }
  }

  private healthChanged(account: Account): void {
    if (this.byId.get(account.id) !== account) return;
    this.faults.update(account.id, account.health.error, account.log, this.deps.clock.now());
    this.deps.healthChanged(account);
  }
}

/** Faults that come and go by the minute are logged once in a span: throttling hourly, a daily limit daily. */
const SPAN_MS: Partial<Record<Failure['code'], number>> = { throttled: 3_600_000, daily_limit: 86_400_000 };

/** Logs a provider's fault when it begins and when it ends, never once per message or attempt. */
class FaultLog {
  private readonly current = new Map<string, Failure['code']>();
  private readonly loggedInSpan = new Map<string, number>();

  update(provider: string, error: Failure | undefined, log: Log, now: number): void {
    const before = this.current.get(provider);
    if (before === error?.code) return;
    if (!error) {
      this.current.delete(provider);
      if (before && !SPAN_MS[before]) log.info('The provider works again.');
      return;
    }
    this.current.set(provider, error.code);
    const spanMs = SPAN_MS[error.code];
    if (spanMs) {
      const span = Math.floor(now / spanMs);
      if (this.loggedInSpan.get(`${provider} ${error.code}`) === span) return;
      this.loggedInSpan.set(`${provider} ${error.code}`, span);
    }
    if (error.permanent) log.error(error.message);
    else log.warn(error.message);
  }

  /** A redeployed node logs its fault afresh. */
  forget(provider: string): void {
    this.current.delete(provider);
  }
}

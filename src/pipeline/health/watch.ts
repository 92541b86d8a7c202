import { Job } from '../../common/job';
import { Account } from '../accounts/account';
import type { DeployedAccount } from '../accounts/accounts';
import type { HealthOutlet, HealthStatus } from '../api';
import { DownCheck } from './down-check';
import type { Check } from './finding';
import { balanceCheck, limitCheck, signalCheck } from './level-checks';
import { OpenFaults } from './open-faults';
import type { WatchParts } from './parts';
import { StoreCheck } from './store-check';
import { testCheck } from './test-text';

const STORE_TOPIC = 'sms/store';
const ROUND_MS = { shortest: 250, longest: 5000 };
/** With one of these faults, an alarm's text may not arrive through the provider. */
const GRAVE = ['down', 'test'];

interface Watched {
  name: string;
  /** By the last part of their topics. */
  checks: Map<string, Check>;
}

const topicOf = (name: string, check: string): string => `sms/${name}/${check}`;

/** One health node: it keeps checks for the store and for each watched provider, and judges them in rounds. */
export class HealthWatch {
  private readonly parts: WatchParts;
  private readonly faults: OpenFaults;
  private readonly store: Check;
  private readonly providers = new Map<DeployedAccount, Watched>();
  private readonly mentioned = new Set<string>();
  private readonly job: Job;
  private stopped = false;

  constructor(
    deps: Omit<WatchParts, 'mention' | 'answered'>,
    private readonly outlet: HealthOutlet,
  ) {
    this.parts = { ...deps, mention: (text) => this.mention(text), answered: () => this.wake() };
    this.faults = new OpenFaults(this.parts, outlet);
    this.store = new StoreCheck(this.parts);
    this.job = new Job(deps, 'Judging the health of the SMS providers', async () => this.judge());
  }

  get status(): HealthStatus {
    const { faults } = this;
    const downTopics = [...this.providers.values()].map(({ name }) => topicOf(name, 'down'));
    return {
      faults: faults.topics.map((topic) => ({ topic, severity: faults.get(topic)?.severity ?? 'critical' })),
      isChecking: ![STORE_TOPIC, ...downTopics].every((topic) => faults.hasTold(topic)),
      lacksProvider: this.parts.spec.provider !== '' && this.providers.size === 0,
    };
  }

  /** Call it after each deploy, before any stored event is emitted: a test text's outcome needs its check. */
  followProviders(): void {
    const { accounts, spec } = this.parts;
    const wanted = accounts.all.filter(({ id }) => !spec.provider || id === spec.provider);
    const nameOf = ({ id, name }: DeployedAccount): string =>
      accounts.all.some((other) => other.name === name && other.id !== id) ? `${name} (${id})` : name;
    for (const [account, { name }] of this.providers)
      if (!wanted.includes(account) || name !== nameOf(account)) void this.drop(account);
    for (const account of wanted) {
      const name = nameOf(account);
      if (!this.providers.has(account)) this.providers.set(account, { name, checks: this.checksOf(account, name) });
    }
    if (this.status.lacksProvider)
      this.mention('The chosen provider node is missing or disabled, so only the store is watched. Choose another.');
    this.wake();
  }

  retell(topic: string): void {
    this.faults.retell(topic);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all([this.job.finish(0), ...[...this.providers.keys()].map((account) => this.drop(account))]);
  }

  private checksOf(account: DeployedAccount, name: string): Watched['checks'] {
    const { parts } = this;
    const { minBalance, minSignalDbm, limitPercent, testTo } = parts.spec;
    // What cannot be judged while a provider is misconfigured stays as it is.
    const make = (check: (usable: Account) => Check | undefined): Check | undefined =>
      account instanceof Account ? check(account) : { judge: () => undefined };
    const checks = {
      down: new DownCheck(account, name, parts),
      balance: minBalance !== undefined && make((usable) => balanceCheck(usable, name, minBalance, parts)),
      signal: minSignalDbm !== undefined && make((usable) => signalCheck(usable, name, minSignalDbm, parts)),
      limit: limitPercent > 0 && make((usable) => limitCheck(usable, name, limitPercent, parts)),
      test: testTo !== '' && make((usable) => testCheck(usable, name, parts)),
    };
    return new Map(Object.entries(checks).flatMap(([kind, check]) => (check ? [[kind, check] as const] : [])));
  }

  private async drop(account: DeployedAccount): Promise<void> {
    const checks = [...(this.providers.get(account)?.checks.values() ?? [])];
    this.providers.delete(account);
    if (account instanceof Account) account.health.distrust(this, false);
    await Promise.all(checks.map(async (check) => check.stop?.()));
  }

  private judge(): void {
    const { faults, parts } = this;
    if (this.stopped || parts.deploy.isSuspended) return;
    this.job.runIn(Math.min(Math.max(parts.spec.downSeconds * 100, ROUND_MS.shortest), ROUND_MS.longest));
    const gone = new Set(faults.topics);
    const judge = (topic: string, check: Check): void => {
      gone.delete(topic);
      faults.take(topic, check.judge(faults.get(topic)));
    };
    judge(STORE_TOPIC, this.store);
    for (const [account, { name, checks }] of this.providers) {
      for (const [kind, check] of checks) judge(topicOf(name, kind), check);
      const isGrave = GRAVE.some((kind) => faults.get(topicOf(name, kind)));
      if (account instanceof Account) account.health.distrust(this, isGrave);
    }
    if (parts.deploy.isComplete) for (const topic of gone) faults.clear(topic);
    faults.sync();
    this.outlet.judged();
  }

  private wake(): void {
    if (!this.stopped) this.job.runIn(0);
  }

  private mention(text: string): void {
    if (this.stopped || this.mentioned.has(text)) return;
    this.mentioned.add(text);
    this.parts.log.warn(text);
  }
}

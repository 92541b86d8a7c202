import type { AlarmPlan } from '../../alarm/alarm';
import type { Team } from '../../alarm/team';
import { SOMEBODY } from '../../alarm/wording';
import { quote } from '../../common/errors';
import { Job } from '../../common/job';
import type { Accounts } from '../accounts/accounts';
import { numberRulesOf } from '../accounts/number-rules';
import type { Services } from '../common/services';

/** The clock may be set, and another instance may book a stand-in. */
const LOOK_MS = 60_000;
/** A shared store's clock may be a little behind this one. */
const SOONEST_MS = 250;

/** Has people told when their turn begins, in the teams that ask for it. The store sees to it that this happens once. */
export class TurnTeller {
  private readonly job: Job;
  private readonly withoutProvider = new WeakSet<Team>();

  constructor(
    private readonly deps: Services & { accounts: Accounts },
    private readonly teams: ReadonlyMap<string, Team>,
    private readonly plans: () => AlarmPlan[],
  ) {
    this.job = new Job(deps, 'Telling people that they are on call', () => this.tellAll());
  }

  /** For after a deploy or a booking. */
  look(): void {
    this.job.run();
  }

  private async tellAll(): Promise<void> {
    const { store, deploy, clock } = this.deps;
    const teams = [...this.teams.values()].filter(({ tellOnCall }) => tellOnCall);
    if (teams.length === 0 || deploy.isSuspended) return;
    this.job.runIn(LOOK_MS);
    // The store has logged its failure, and the turn is told of once it works.
    if (store.inMemory || store.error) return;
    const ends = await Promise.all(teams.map((team) => this.tell(team)));
    const waitMs = Math.min(...ends.map((end = Infinity) => end - clock.now()));
    if (waitMs < LOOK_MS) this.job.runIn(Math.max(SOONEST_MS, waitMs));
  }

  /** Gives when the present turn ends. */
  private async tell(team: Team): Promise<number | undefined> {
    const { store, accounts, log } = this.deps;
    const label = quote(team.name || team.id);
    const account = accounts.usable(team.tellOnCall ?? '');
    if (!account) {
      if (!this.withoutProvider.has(team))
        log.warn(
          `The team ${label} cannot tell people that they are on call. Choose a provider that works in its form.`,
        );
      this.withoutProvider.add(team);
      return undefined;
    }
    const isSpanish = this.plans().some((plan) => plan.team?.id === team.id && plan.somebody === SOMEBODY.es);
    const { until, unreachable } = await store.tellOnCall(team, {
      provider: account.id,
      rules: numberRulesOf([account]),
      language: isSpanish ? 'es' : 'en',
    });
    if (unreachable !== undefined)
      log.warn(
        `${quote(unreachable)} is on call in the team ${label}, and could not be told. Check their phone number.`,
      );
    return until;
  }
}

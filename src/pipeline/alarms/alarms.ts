import { type AlarmCommand, type AlarmPlan, type AlarmSummary, MAX_RAISED_ALARMS } from '../../alarm/alarm';
import { type BoardAddress, linkTo } from '../../alarm/link';
import type { AlarmRecord, Severity } from '../../alarm/record';
import type { Team } from '../../alarm/team';
import { clip } from '../../alarm/wording';
import { andThen, type MaybePromise } from '../../common/async';
import { SmsError } from '../../common/errors';
import { newId } from '../../common/id';
import { BackgroundLog } from '../../common/log';
import { stringOf } from '../../common/values';
import { loadTransliterator, type Transliterator } from '../../sms/transliterate';
import type { AlarmNews } from '../../store/store';
import type { Account } from '../accounts/account';
import type { Accounts } from '../accounts/accounts';
import type { AlarmNodeHandle, AlarmNodeSpec, AlarmOutlet, FlowMessage, Raise } from '../api';
import { capture } from '../common/flow-message';
import type { Services } from '../common/services';
import type { Holds } from '../dispatch/holds';
import { CommandQueue } from './command-queue';
import { shortKey } from './key';
import { Links } from './links';
import { planOf, problemsOf, takerOf, transliterated } from './plan';
import { TurnTeller } from './turn-teller';
import { SignedIn } from './signed-in';
import { Silences } from './silences';

/** An alarm's own text is cut to this many characters. */
const LONGEST_TEXT = 1000;

interface AlarmNode {
  plan: AlarmPlan;
  /** The plan as it is stored, which may have to wait for the transliteration tables. */
  prepared: Promise<AlarmPlan>;
  /** The one that `prepared` has. */
  boardUrl?: string;
  outlet: AlarmOutlet;
}

/** The deployed alarm and team nodes. Their alarms live in the store. */
export class Alarms {
  readonly teams = new Map<string, Team>();
  /** By the id of their node. */
  readonly boards = new Map<string, BoardAddress>();
  readonly commands: CommandQueue;
  readonly turns: TurnTeller;
  readonly silences: Silences;
  readonly signedIn: SignedIn;
  private readonly links: Links;
  private readonly nodes = new Map<string, AlarmNode>();
  private readonly warnedOf = new Set<string>();
  private summaries: AlarmSummary[] = [];

  constructor(private readonly deps: Services & { accounts: Accounts; holds: Holds }) {
    this.links = new Links(this.boards, deps.deploy);
    this.commands = new CommandQueue(deps, (id) => {
      const node = this.nodes.get(id);
      return node && this.linkedPlan(node);
    });
    this.turns = new TurnTeller(deps, this.teams, () => [...this.nodes.values()].map(({ plan }) => plan));
    this.silences = new Silences(deps, () => this.commands.settled());
    this.signedIn = new SignedIn(deps);
  }

  planOf(node: string): AlarmPlan | undefined {
    return this.nodes.get(node)?.plan;
  }

  /** The providers of the nodes that use a team, in their order. */
  providersOf(team: string): string[] {
    return [...new Set([...this.nodes.values()].flatMap(({ plan }) => (plan.team?.id === team ? plan.route : [])))];
  }

  add(spec: AlarmNodeSpec, outlet: AlarmOutlet): Omit<AlarmNodeHandle, 'close'> {
    const { accounts, holds, store, clock } = this.deps;
    const { node } = spec;
    const usable = spec.route.flatMap((id) => accounts.usable(id) ?? []);
    const plan = planOf(spec, this.teams, usable);
    // Without the tables an alarm still goes, as it was written.
    const asWritten: Transliterator = (text) => text;
    const transliterator = spec.transliterate
      ? loadTransliterator().catch((error) => {
          new BackgroundLog(this.deps.log, 'Loading the transliteration tables').failed(error);
          return asWritten;
        })
      : asWritten;
    const prepared = Promise.resolve(transliterator).then((loaded) => transliterated(plan, loaded));
    const added: AlarmNode = { plan, outlet, prepared };
    this.nodes.set(node, added);
    const bringsReplies = (account: Account): boolean =>
      accounts.sharingLogin(account).some(({ channels }) => channels.replies !== 'none');
    const about = (key: string): { node: string; key: string } => ({ node, key: shortKey(key) });
    return {
      problems: problemsOf(plan, usable, bringsReplies, clock.now()),
      raise: (raise) =>
        this.raise(node, raise.severity ?? plan.severity, raise, transliterator, this.linkedPlan(added)),
      take: async (key, by) => {
        await this.commands.add(node, { ...about(key), action: 'take', by: takerOf(by, plan) });
      },
      clear: async (key) => {
        await this.commands.add(node, { ...about(key), action: 'clear' });
      },
      silence: async (key, { minutes, by, reason }) => {
        await this.silences.add({ node, key, minutes, by: takerOf(by, plan).name ?? '', reason: stringOf(reason) });
      },
      unsilence: async (key) => {
        await this.silences.end({ node, key });
      },
      status: () => {
        const {
          open = 0,
          silenced = 0,
          waitingFor = [],
        } = this.summaries.find((summary) => summary.node === node) ?? {};
        return { open, silenced, waitingFor, inMemory: store.inMemory, paused: holds.reasonFor(node) === 'paused' };
      },
    };
  }

  remove(node: string): void {
    this.nodes.delete(node);
  }

  /** Only now is it known which boards there are. */
  endDeploy(): void {
    this.links.endDeploy();
    for (const { plan, outlet } of this.nodes.values()) {
      const problem = this.links.problemOf(plan);
      if (problem) outlet.problem(problem);
    }
  }

  /** Tells the store the deployed settings, which its open alarms follow from then on. */
  async storePlans(): Promise<void> {
    const plans = await Promise.all([...this.nodes.values()].map((node) => this.linkedPlan(node)));
    await this.deps.store.setAlarmPlans(plans);
    this.commands.wake();
  }

  /** Whether the node was deleted, as against disabled or not started yet. */
  isGone(node: string): boolean {
    const { deploy } = this.deps;
    return deploy.isComplete && !this.nodes.has(node) && !deploy.saved.isDisabled(node);
  }

  /** A copy of a node has keys of its own, so the log must say that the old node's alarms wait for a clear in vain. */
  async warnOfGoneNodes(): Promise<void> {
    const { store, log, accounts, laneOwners } = this.deps;
    const gone = (await store.countUncleared()).filter(([node]) => this.isGone(node) && !this.warnedOf.has(node));
    if (gone.length === 0) return;
    const elsewhere = await store.announce(accounts.ids, [...laneOwners.keys()]);
    for (const [node, uncleared] of gone.filter(([id]) => !elsewhere.includes(id))) {
      this.warnedOf.add(node);
      log.warn(
        `The alarm node ${node} was deleted, and ${uncleared} of its alarms have not cleared. No other node can clear them, ` +
          "not even a copy of it. Clear them in the SMS sidebar's Alarms tab.",
      );
    }
  }

  async refreshSummaries(): Promise<void> {
    if (this.nodes.size > 0) this.summaries = await this.deps.store.alarmSummaries();
  }

  /** Hands a stored event to its node, and gives that node. The log hears what a deleted node no longer can. */
  emit(event: AlarmNews, origin: FlowMessage): AlarmOutlet | undefined {
    const { live, log } = this.deps;
    const outlet = this.nodes.get(event.node)?.outlet;
    if ('problem' in event) {
      if (outlet) outlet.problem(event.problem);
      else log.warn(event.problem);
      return outlet;
    }
    if ('ended' in event) {
      live.release(event.id);
      return undefined;
    }
    if ('unsent' in event) {
      const msg = Object.assign(live.restore(event.id, origin), { alarm: this.withLink(event.unsent, event.node) });
      if (outlet) outlet.unsent(new SmsError('unsent', event.detail), msg);
      else log.error(event.detail);
      return outlet;
    }
    const { id, isOldState } = event;
    const alarm = this.withLink(event.alarm, event.node);
    if (outlet) outlet.changed(Object.assign(live.restore(id, origin), { alarm }), !isOldState);
    else if (alarm.state === 'unanswered' && !isOldState)
      log.warn(`Nobody took the alarm ${alarm.code} of the deleted or disabled alarm node ${event.node}.`);
    if (alarm.state === 'cleared') live.release(id);
    return outlet;
  }

  /** A board may start after an alarm node, or be deployed without it. */
  private linkedPlan(node: AlarmNode): Promise<AlarmPlan> {
    const boardUrl = this.links.urlOf(node.plan);
    if (boardUrl !== node.boardUrl) node.prepared = node.prepared.then((plan) => ({ ...plan, boardUrl }));
    node.boardUrl = boardUrl;
    return node.prepared;
  }

  private withLink(alarm: AlarmRecord, node: string): AlarmRecord {
    const plan = this.planOf(node);
    const url = plan && this.links.urlOf(plan);
    return url ? { ...alarm, link: linkTo(url, alarm.id) } : alarm;
  }

  private async raise(
    node: string,
    given: Severity | undefined,
    { key, text, filled, msg }: Raise,
    transliterator: MaybePromise<Transliterator>,
    plan: Promise<AlarmPlan>,
  ): Promise<void> {
    const { live } = this.deps;
    const id = newId();
    const captured = capture(msg.alarm === undefined ? msg : { ...msg, alarm: undefined });
    if (captured.live) live.keep(id, captured.live, 1);
    const command = andThen(transliterator, (convert): AlarmCommand => {
      const short = convert(clip(text, LONGEST_TEXT));
      const severity = given === 'warning' ? given : undefined;
      return { node, key: shortKey(key), action: 'raise', id, text: short, severity, filled, origin: captured.json };
    });
    const result = await this.commands.add(node, command, plan);
    if (result !== 'done') live.release(id);
    if (result !== 'refused') return;
    throw new SmsError(
      'queue_full',
      `This node is passing on ${MAX_RAISED_ALARMS} alarms already, and refuses more. Check its key, which should name the fault and not each message.`,
    );
  }
}

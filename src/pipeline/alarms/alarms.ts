import type { Team } from '../../message/alarm/team';
import { clip } from '../../message/alarm/wording';
import { SmsError } from '../../message/errors';
import { newId } from '../../message/id';
import { loadTransliterator, type Transliterator } from '../../message/transliterate';
import type { AlarmCommand, AlarmPlan, AlarmSummary } from '../../store/alarms/alarm';
import { MAX_RAISED_ALARMS } from '../../store/alarms/commands';
import type { AlarmEvent } from '../../store/events';
import { digest } from '../../store/sql/dedupe';
import type { Store } from '../../store/store';
import type { Account } from '../accounts/account';
import type { Accounts } from '../accounts/accounts';
import { capture, type FlowMessage } from '../common/flow-message';
import type { LiveProperties } from '../common/live-properties';
import type { Log } from '../common/log';
import type { StoreHolder } from '../common/store-holder';
import type { Holds } from '../dispatch/holds';
import { CommandQueue } from './command-queue';
import { planOf, problemsOf, takerOf, transliterated } from './plan';
import type { AlarmNodeHandle, AlarmNodeSpec, AlarmOutlet, Raise } from './spec';

/** An alarm's own text is cut to this many characters, and its key to this many. */
const LONGEST = { text: 1000, key: 500 };

/** Long keys that differ only near their end are still different alarms. */
function shortKey(key: string): string {
  const clipped = clip(key, LONGEST.key);
  return clipped === key ? key : clipped + digest(key);
}

export interface AlarmsDeps {
  store: Pick<Store, 'commandAlarms' | 'setAlarmPlans' | 'alarmSummaries'>;
  storeHolder: Pick<StoreHolder, 'isOpen'>;
  accounts: Pick<Accounts, 'usable' | 'sharingLogin'>;
  holds: Pick<Holds, 'reasonFor'>;
  live: LiveProperties;
  log: Log;
  alarmsInMemory(): boolean;
  /** Something that a status shows may have changed. */
  changed(): void;
}

interface AlarmNode {
  plan: AlarmPlan;
  /** The plan as it is stored, which may have to wait for the transliteration tables. */
  prepared: Promise<AlarmPlan>;
  outlet: AlarmOutlet;
}

/** The deployed alarm and team nodes. Their alarms live in the store. */
export class Alarms {
  readonly teams = new Map<string, Team>();
  readonly commands: CommandQueue;
  private readonly nodes = new Map<string, AlarmNode>();
  private summaries: AlarmSummary[] = [];

  constructor(private readonly deps: AlarmsDeps) {
    this.commands = new CommandQueue({
      store: deps.store,
      planOf: (node) => this.nodes.get(node)?.prepared,
      isOpen: () => deps.storeHolder.isOpen,
      stored: deps.changed,
    });
  }

  get plans(): AlarmPlan[] {
    return [...this.nodes.values()].map(({ plan }) => plan);
  }

  planOf(node: string): AlarmPlan | undefined {
    return this.nodes.get(node)?.plan;
  }

  add(spec: AlarmNodeSpec, outlet: AlarmOutlet): Omit<AlarmNodeHandle, 'close'> {
    const { accounts, holds, alarmsInMemory } = this.deps;
    const { node } = spec;
    const usable = spec.route.flatMap((id) => accounts.usable(id) ?? []);
    const plan = planOf(spec, this.teams, usable);
    // Without the tables an alarm still goes, as it was written.
    const asWritten: Transliterator = (text) => text;
    const transliterator = spec.transliterate
      ? loadTransliterator().catch(() => asWritten)
      : Promise.resolve(asWritten);
    const prepared = transliterator.then((loaded) => transliterated(plan, loaded));
    this.nodes.set(node, { plan, outlet, prepared });
    const bringsReplies = (account: Account): boolean =>
      accounts.sharingLogin(account).some(({ channels }) => channels.replies !== 'none');
    const about = (key: string): { node: string; key: string } => ({ node, key: shortKey(key) });
    return {
      problems: problemsOf(plan, usable, bringsReplies),
      raise: (raise) => this.raise(node, raise, transliterator, prepared),
      take: async (key, by) => {
        await this.commands.add(node, { ...about(key), action: 'take', by: takerOf(by, plan) });
      },
      clear: async (key) => {
        await this.commands.add(node, { ...about(key), action: 'clear' });
      },
      status: () => {
        const { open = 0, waitingFor = [] } = this.summaries.find((summary) => summary.node === node) ?? {};
        return { open, waitingFor, inMemory: alarmsInMemory(), paused: holds.reasonFor(node) === 'paused' };
      },
    };
  }

  remove(node: string): void {
    this.nodes.delete(node);
  }

  /** Tells the store the deployed settings, which its open alarms follow from then on. */
  async storePlans(): Promise<void> {
    if (this.nodes.size === 0) return;
    await this.deps.store.setAlarmPlans(await Promise.all([...this.nodes.values()].map(({ prepared }) => prepared)));
    this.commands.wake();
  }

  async refreshSummaries(): Promise<void> {
    if (this.nodes.size > 0) this.summaries = await this.deps.store.alarmSummaries();
  }

  /** Hands a stored event to its node, and gives that node. The log hears what a deleted node no longer can. */
  emit(event: AlarmEvent, origin: FlowMessage): AlarmOutlet | undefined {
    const { live, log } = this.deps;
    const outlet = this.nodes.get(event.node)?.outlet;
    if ('problem' in event) {
      if (outlet) outlet.problem(event.problem);
      else log.warn(event.problem);
      return outlet;
    }
    const { id, alarm } = event;
    if (outlet) outlet.changed(Object.assign(live.restore(id, origin), { alarm }));
    else if (alarm.state === 'unanswered')
      log.warn(`Nobody took the alarm ${alarm.code} of the deleted or disabled alarm node ${event.node}.`);
    if (alarm.state === 'cleared') live.release(id);
    return outlet;
  }

  private async raise(
    node: string,
    { key, text, filled, msg }: Raise,
    transliterator: Promise<Transliterator>,
    plan: Promise<AlarmPlan>,
  ): Promise<void> {
    const { live } = this.deps;
    const id = newId();
    const captured = capture(msg.alarm === undefined ? msg : { ...msg, alarm: undefined });
    if (captured.live) live.keep(id, captured.live, 1);
    const command = transliterator.then((convert): AlarmCommand => {
      const short = convert(clip(text, LONGEST.text));
      return { node, key: shortKey(key), action: 'raise', id, text: short, filled, origin: captured.json };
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

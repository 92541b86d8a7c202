import { type AlarmPlan, type Context, contextFor, type Group } from '../../alarm/alarm';
import { bookingsFrom, bookingsName } from '../../alarm/bookings';
import type { Silence } from '../../alarm/silence';
import type { Message } from '../../outbox/message';
import type { InboundRecord } from '../../sms/record';
import { perTransaction, type Transaction } from '../engine/transaction';
import { value } from '../engine/values';

/** What a transaction has read of the alarms, and what it has still to do about them. */
class AlarmWork {
  /** By node. */
  readonly contexts = new Map<string, Context>();
  /** Those that have not ended. */
  silences?: Promise<Silence[]>;
  /** Alarms' texts whose state has changed, by id. */
  readonly texts = new Map<string, Message>();
  /** Replies that came while a text was marked or in doubt, and turned out to have come after it. */
  readonly replies: { sms: InboundRecord; text: Message }[] = [];
  readonly groups = new Map<string, Group>();

  get isEmpty(): boolean {
    return this.texts.size === 0 && this.replies.length === 0 && this.groups.size === 0;
  }

  addGroup(group: Group): void {
    this.groups.set(`${group.node} ${group.number} ${group.kind}`, group);
  }
}

export const workOf = perTransaction(() => new AlarmWork());

/** Instances change alarms one at a time, so that an alarm that is raised on several at once is one alarm. */
export async function lockAlarms(tx: Transaction): Promise<void> {
  await tx.counters.lockAll();
}

export function silencesOf(tx: Transaction): Promise<Silence[]> {
  return (workOf(tx).silences ??= tx
    .column<string>('SELECT silence FROM silences WHERE due IS NOT NULL')
    .then((rows) => rows.map((json) => JSON.parse(json) as Silence)));
}

/** What the rules need to know for the alarms of a node. Undefined for a node that the store has no plan of. */
export async function contextOf(tx: Transaction, node: string): Promise<Context | undefined> {
  const known = workOf(tx).contexts.get(node);
  if (known) return known;
  const [[json], waits, silences] = await Promise.all([
    tx.column<string>('SELECT plan FROM alarm_plans WHERE node = $1', node),
    tx.query<[string, number, string | null]>(
      "SELECT number, until, lone FROM alarm_groups WHERE node = $1 AND kind = 'alert'",
      node,
    ),
    silencesOf(tx),
  ]);
  if (json === undefined) return undefined;
  const plan = JSON.parse(json) as AlarmPlan;
  const bookings = plan.team ? bookingsFrom(await value(tx, bookingsName(plan.team.id))) : [];
  const groupWaits = new Map(waits.map(([number, until, lone]) => [number, { until, lone: lone ?? undefined }]));
  const context = contextFor(plan, bookings, groupWaits, silences, tx.now);
  workOf(tx).contexts.set(node, context);
  return context;
}

import { type AlarmCommand, type AlarmPlan, type CommandResult, isCurrent, MAX_RAISED_ALARMS } from '../../alarm/alarm';
import { meaningOfRaise, newAlarm } from '../../alarm/life';
import { toMs } from '../../alarm/waits';
import { getOrMake } from '../../common/values';
import type { Transaction } from '../engine/transaction';
import { CodeBook } from './codes';
import { setAlarmPlans } from './plans';
import { apply, loadAlarms, type Loaded, saveAlarms, slotOf, STAGE } from './rows';
import { contextOf, lockAlarms } from './work';

export async function commandAlarms(
  tx: Transaction,
  plans: AlarmPlan[],
  commands: AlarmCommand[],
): Promise<CommandResult[]> {
  await lockAlarms(tx);
  await setAlarmPlans(tx, plans);
  const slots = commands.map(slotOf);
  const current = new Map((await loadAlarms(tx, 'slot', slots)).map((loaded) => [slotOf(loaded.alarm), loaded]));
  const touched = new Set(current.values());
  const room = new Map<string, number>();
  const codes = new CodeBook(tx);
  const cleared = await recentRaises(tx, commands, slots);

  const raise = async (
    command: AlarmCommand & { action: 'raise' },
    slot: string,
    earlier: Loaded | undefined,
  ): Promise<CommandResult> => {
    // A command whose answer was lost may be made again.
    if (earlier?.alarm.id === command.id) return 'done';
    const { text, severity, filled, repeats = 0 } = command;
    const meaning = earlier ? meaningOfRaise(earlier.alarm, severity, earlier.context) : 'new';
    if (earlier && meaning !== 'new') {
      apply(earlier, { type: 'repeat', times: 1 + repeats, severity, filled });
      if (meaning === 'restart') apply(earlier, { type: 'restart' });
      if (meaning !== 'worsen') return 'unchanged';
      earlier.origin = command.origin;
      apply(earlier, { type: 'worsen', text, filled });
      return 'worsened';
    }
    const context = await contextOf(tx, command.node);
    const left = room.get(command.node) ?? MAX_RAISED_ALARMS - (await countRaised(tx, command.node));
    room.set(command.node, left - 1);
    if (!context || left <= 0) return 'refused';
    if (earlier) apply(earlier, { type: 'supersede' });
    const isRecent = (time: number): boolean => time <= tx.now && time > tx.now - toMs(context.plan.chatterSeconds);
    const past = { recentlyCleared: cleared.get(slot)?.filter(isRecent).length ?? 0, replaced: earlier?.alarm };
    const alarm = newAlarm(command, await codes.next(context.plan), past, context);
    if (tx.settings.shared) alarm.home = tx.settings.instance;
    const loaded: Loaded = { alarm, slot, origin: command.origin, context, effects: [] };
    apply(loaded, { type: 'start' });
    current.set(slot, loaded);
    touched.add(loaded);
    return 'done';
  };

  const close = (command: Exclude<AlarmCommand, { action: 'raise' }>, loaded: Loaded | undefined): CommandResult => {
    if (!loaded || (command.id ?? loaded.alarm.id) !== loaded.alarm.id) return 'unchanged';
    if (command.action === 'take') return apply(loaded, { type: 'take', by: command.by }) ? 'done' : 'unchanged';
    const { alarm } = loaded;
    const wasQuiet = alarm.since.quiet !== undefined;
    if (!apply(loaded, { type: 'clear', byHand: command.id !== undefined, by: command.by }))
      return wasQuiet ? 'unchanged' : 'done';
    getOrMake(cleared, slotOf(alarm), () => []).push(alarm.raisedAt);
    return 'done';
  };

  const results: CommandResult[] = [];
  for (const [index, command] of commands.entries()) {
    const slot = slots[index] ?? '';
    const found = current.get(slot);
    const loaded = found && isCurrent(found.alarm) ? found : undefined;
    results.push(command.action === 'raise' ? await raise(command, slot, loaded) : close(command, loaded));
  }
  await codes.save();
  await saveAlarms(tx, [...touched]);
  return results;
}

async function countRaised(tx: Transaction, node: string): Promise<number> {
  const [count = 0] = await tx.column<number>(
    `SELECT count(*) FROM alarms WHERE stage = ${STAGE.passedOn} AND node = $1`,
    node,
  );
  return count;
}

/** For the nodes that look for chatter: by slot, when the recent alarms were raised that have cleared. */
async function recentRaises(
  tx: Transaction,
  commands: AlarmCommand[],
  slots: string[],
): Promise<Map<string, number[]>> {
  const chatterMs = new Map<string, number>();
  for (const node of new Set(commands.map((command) => command.node)))
    chatterMs.set(node, toMs((await contextOf(tx, node))?.plan.chatterSeconds));
  const raised = new Set(slots.filter((_, i) => commands[i]?.action === 'raise' && chatterMs.get(commands[i].node)));
  const longestMs = Math.max(0, ...chatterMs.values());
  // Without the sum, a planner may walk another index by the time.
  const rows = await tx.queryBatch<[string, number]>(
    'SELECT cleared_slot, raised_at FROM alarms WHERE cleared_slot IN LIST($1, text) AND raised_at + 0 > $2',
    [...raised],
    tx.now - longestMs,
  );
  const times = new Map<string, number[]>();
  for (const [slot, time] of rows) getOrMake(times, slot, () => []).push(time);
  return times;
}

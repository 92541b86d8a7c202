import type { Transaction } from '../sql/transaction';
import type { AlarmCommand, AlarmPlan, CommandResult } from './alarm';
import { Codes } from './codes';
import { saveAlarms } from './effects';
import { contextOf, lockAlarms, setAlarmPlans } from './plans';
import { loadAlarms, type Loaded, slotOf, STAGE } from './rows';
import { clear, isCurrent, isRearmed, newAlarm, start, supersede, take } from './rules';

/** Per alarm node. It counts those that are still being passed from step to step. */
export const MAX_RAISED_ALARMS = 20_000;

export async function commandAlarms(
  tx: Transaction,
  plans: AlarmPlan[],
  commands: AlarmCommand[],
): Promise<CommandResult[]> {
  await lockAlarms(tx);
  await setAlarmPlans(tx, plans);
  const slots = commands.map(slotOf);
  const current = new Map((await loadAlarms(tx, 'slot', slots)).map((loaded) => [slotOf(loaded.alarm), loaded]));
  const changed = new Set<Loaded>();
  const codes = new Codes(tx);
  const room = new Map<string, number>();

  const raise = async (
    command: AlarmCommand & { action: 'raise' },
    slot: string,
    earlier: Loaded | undefined,
  ): Promise<CommandResult> => {
    // A command whose answer was lost may be made again.
    if (earlier?.alarm.id === command.id) return 'done';
    if (earlier && !isRearmed(earlier.alarm, earlier.context)) {
      earlier.alarm.count++;
      changed.add(earlier);
      return 'unchanged';
    }
    const context = await contextOf(tx, command.node);
    const left = room.get(command.node) ?? MAX_RAISED_ALARMS - (await countRaised(tx, command.node));
    room.set(command.node, left - 1);
    if (!context || left <= 0) return 'refused';
    if (earlier) {
      earlier.effects.push(...supersede(earlier.alarm));
      changed.add(earlier);
    }
    const alarm = newAlarm(command, await codes.next(), tx.now);
    if (tx.settings.shared) alarm.home = tx.settings.instance;
    const loaded = { alarm, origin: command.origin, context, effects: start(alarm, context) };
    current.set(slot, loaded);
    changed.add(loaded);
    return 'done';
  };

  const close = (command: Exclude<AlarmCommand, { action: 'raise' }>, loaded: Loaded | undefined): CommandResult => {
    if (!loaded || (command.id ?? loaded.alarm.id) !== loaded.alarm.id) return 'unchanged';
    const { alarm, context } = loaded;
    const effects = command.action === 'take' ? take(alarm, command.by, context) : clear(alarm, context);
    if (effects.length === 0) return 'unchanged';
    loaded.effects.push(...effects);
    changed.add(loaded);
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
  await saveAlarms(tx, [...changed]);
  return results;
}

async function countRaised(tx: Transaction, node: string): Promise<number> {
  const [count = 0] = await tx.column<number>(
    `SELECT count(*) FROM alarms WHERE stage = ${STAGE.passedOn} AND node = $1`,
    node,
  );
  return count;
}

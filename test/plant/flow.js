const { SECOND } = require('./time');
const { DISK_FAULTS, OUTAGES } = require('./troubles');

/**
 * The flow around the alarm node. Every raise has a text of its own, such as `a17`, and an alarm keeps its first text
 * until a warning turns critical. So the words on a phone say which alarm they are about.
 */
class Flow {
  /** By text. `heard` is the alarm as the node last gave it out, if this raise began one or made its `warning` critical. */
  raises = new Map();
  /** By key. A `spell` is the time for which one alarm may rightly stand for a fault. */
  faults = new Map();

  constructor(plant) {
    this.plant = plant;
  }

  /** The fault is there, or is gone. The node is told if the flows run. */
  set(key, isOn, severity) {
    if (!this.faults.has(key)) this.faults.set(key, { key, isOn: false, raises: [], onsets: [] });
    const fault = this.faults.get(key);
    fault.isWanted = isOn;
    if (isOn) fault.severity = severity;
    if (!this.plant.computer.node || (!isOn && !fault.isOn)) return;
    if (isOn) this.#raise(fault);
    else this.#clear(fault);
  }

  /** After a start, each source says how things stand. After a deploy, only those do that have changed. */
  catchUp(everything) {
    for (const fault of this.faults.values()) {
      const isRecent = fault.isOn || fault.raises.some((raise) => raise.heard && !raise.isOver) || fault.isUnsure;
      if (everything ? !isRecent && !fault.isWanted : fault.isWanted === fault.isOn) continue;
      if (fault.isWanted) this.#raise(fault);
      else this.#clear(fault);
    }
  }

  /** The power has failed, and what the store could not keep since this time is lost. */
  forget(since) {
    for (const fault of this.faults.values()) {
      const touched = fault.raises.filter(({ spell }) => (spell.offAt ?? Infinity) >= since);
      for (const raise of touched) raise.isShaken = true;
      if (touched.length === 0) continue;
      fault.isUnsure = true;
      fault.spell.earlier.push(...touched);
      fault.revived = touched;
    }
  }

  hear(alarm, isNewState) {
    const { plant } = this;
    const raise = this.raises.get(alarm.text);
    const { state, step, round, by, code, reminding } = alarm;
    const detail =
      {
        raised: `step ${step} of round ${round}`,
        taken: `taken by ${by?.name}${reminding ? ', who is reminded' : ''}`,
      }[state] ?? state;
    plant.note(`the flow hears of ${alarm.text} (code ${code}): ${detail}`, raise);
    for (const older of raise.fault.raises) if (older.heard && older.at < raise.at) older.isOver = true;
    raise.warning ??= raise.fault.raises.find((older) => older.at < raise.at && older.heard?.id === alarm.id);
    plant.tell('heard', raise, alarm, isNewState);
    Object.assign(raise, { heard: alarm, heardAt: plant.now });
    if (state === 'cleared' || (state === 'taken' && !reminding)) raise.closedAt ??= plant.now;
    else if (!plant.plan.isPlain) raise.closedAt = undefined;
    if (state === 'cleared') raise.isOver = true;
  }

  #raise(fault) {
    const { plant } = this;
    const { key } = fault;
    if (!fault.isOn) this.#begin(fault);
    const severity = fault.severity ?? plant.plan.settings.severity ?? 'critical';
    const raise = { name: `a${this.raises.size + 1}`, fault, severity, spell: fault.spell, at: plant.now };
    this.raises.set(raise.name, raise);
    fault.raises.push(raise);
    fault.spell.raises.push(raise);
    plant.note(`${key} is raised as ${raise.name}, ${severity}`, raise);
    plant.tell('raised', raise);
    this.#expect(plant.computer.node.raise({ key, text: raise.name, severity: fault.severity, msg: { topic: key } }));
  }

  #begin(fault) {
    const { now, plan, troubles } = this.plant;
    const chatterMs = (plan.settings.chatterSeconds ?? 0) * SECOND;
    const { spell: last, revived = [] } = fault;
    const upsets = [...OUTAGES, ...DISK_FAULTS, 'clockStep'];
    fault.onsets.push(now);
    Object.assign(fault, { isOn: true, revived: undefined });
    if (last?.chatters && now - last.offAt < chatterMs / 2 && !troubles.since(last.at, upsets)) {
      last.offAt = undefined;
      return;
    }
    // Quiet that passed while the computer was upset may not have counted.
    const quietMs = last && now - Math.max(last.offAt, Math.min(now, troubles.lastEnd(upsets)));
    const clearDelayMs = (plan.settings.clearDelaySeconds ?? 0) * SECOND;
    const lingersMs = Math.max(fault.onsets.length > 3 ? chatterMs : 0, clearDelayMs);
    const mayGoOn = lingersMs > 0 && quietMs < lingersMs + 10 * SECOND;
    const earlier = mayGoOn
      ? [...last.earlier, ...last.raises].filter(({ isOver, isShaken }) => !isOver || isShaken)
      : [];
    // A raise within the clear delay is a repeat, and only new alarms make a key chatter.
    if (!(quietMs < clearDelayMs)) fault.starts = [...(fault.starts ?? []).slice(-2), now];
    const first = fault.starts?.at(-3) ?? -Infinity;
    const chatters = now - first < chatterMs && !troubles.since(first, upsets);
    if (last) last.isOver = true;
    fault.spell = {
      fault,
      at: now,
      raises: [],
      earlier: [...earlier, ...revived],
      chatters,
      quietBeforeMs: now - last?.offAt,
    };
    this.plant.tell('began', fault.spell);
  }

  #clear(fault) {
    const { plant } = this;
    if (fault.isOn) fault.spell.offAt = plant.now;
    Object.assign(fault, { isOn: false, clearedAt: plant.now });
    if (!plant.troubles.has([...DISK_FAULTS, 'away'])) Object.assign(fault, { isUnsure: false, revived: undefined });
    plant.note(`${fault.key} is cleared`, fault.raises.at(-1));
    this.#expect(plant.computer.node.clear(fault.key));
  }

  /** Only a store that is away may make the node refuse an input. */
  #expect(stored) {
    const { plant } = this;
    const at = plant.now;
    stored.catch((error) => {
      if (!plant.troubles.since(at, ['away', ...DISK_FAULTS])) plant.fail('Refused', error.message);
    });
  }
}

module.exports = { Flow };

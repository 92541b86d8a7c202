const { DAY, HOUR, MINUTE, SECOND, START, timeText } = require('./time');
const { DISK_FAULTS } = require('./troubles');

const STORE_FAULTS = [...DISK_FAULTS, 'away'];
/** For the computer to act on a reply that it has been given. */
const READING_MS = 5 * SECOND;

function names(pattern, key) {
  const [head, tail] = pattern.split('*');
  return tail === undefined ? key === head : key.startsWith(head) && key.slice(head.length).endsWith(tail);
}

/**
 * The silences that people have asked for, in true time. Mishaps leave a margin between when one is surely in force and
 * when it may be. Each has `askedAt`, `from` and `until`, and `madeAt` once the computer is known to have it.
 */
class Silences {
  #all = [];

  constructor(plant) {
    this.plant = plant;
  }

  /** By query. Some are planned ahead, and some are ended early. */
  async ask(key) {
    const { plant } = this;
    const { computer, troubles, clock, now } = plant;
    const { pick, below, chance } = plant.random;
    if (!computer.node) return;
    const minutes = pick([1, 2, 5, 20, 120, DAY / MINUTE]);
    // Nobody can plan by a clock that is wrong.
    const isPlanned = chance(0.35) && !troubles.has('wrongClock');
    const from = now + (isPlanned ? below(pick([MINUTE, 10 * MINUTE])) : 0);
    const silence = { key, askedAt: now, from, until: from + minutes * MINUTE };
    this.#add(silence);
    const iso = (at) => new Date(START + at).toISOString();
    const times = isPlanned ? { from: iso(from), until: iso(silence.until) } : { minutes };
    const node = pick([{}, { node: 'alarm' }]);
    plant.note(`${key} is silenced from ${timeText(from)} for ${minutes} min${isPlanned ? ', as planned' : ''}`);
    const made = await this.#query('silence', {
      key,
      ...node,
      ...times,
      by: `Fitter ${this.#all.length}`,
      reason: 'Works',
    });
    if (!made) return;
    silence.madeAt = plant.now;
    plant.count(isPlanned ? 'silence: planned' : 'silence: at once');
    if (chance(0.4)) clock.plan(below(Math.min(minutes * MINUTE, 10 * MINUTE)), () => this.#end(silence, made.id));
  }

  /** A reply such as `MUTE 17 2h` counts from when the computer reads it. */
  replied(reply) {
    if (reply.form !== 'muting') return;
    const { key } = this.plant.flow.raises.get(reply.muted).fault;
    // Somebody who silences a key again changes their silence.
    const { name } = this.plant.phoneOf(reply.from);
    for (const earlier of this.#all)
      if (earlier.key === key && earlier.name === name) earlier.endAskedAt ??= reply.writtenAt;
    this.#all.push({ key, name, reply, askedAt: reply.writtenAt, from: reply.writtenAt, until: Infinity });
  }

  arrived(reply) {
    const { plant } = this;
    const { now, troubles, plan } = plant;
    const silence = this.#all.find((one) => one.reply === reply);
    if (!silence) return;
    silence.until = now + reply.mutesMs;
    this.#watch(silence.until);
    const { isOver, isShaken, spell, fault } = plant.flow.raises.get(reply.muted);
    const isThere =
      !isOver && !isShaken && fault.isOn && fault.spell === spell && spell.raises.at(-1).at < now - MINUTE;
    const isUpset = troubles.since(reply.question.sentAt, ['wrongClock', 'blindStart', ...STORE_FAULTS]);
    if (!isThere || isUpset || !plan.has(reply.from)) return;
    silence.madeAt = now + READING_MS;
    plant.count('silence: by text');
  }

  /** The last moment so far at which a silence may have held this key. It is Infinity while one may. */
  lastHeld(key) {
    const { now } = this.plant;
    const ends = this.#naming(key)
      .filter((silence) => (this.#isClockUpset(silence) ? silence.askedAt : silence.from) <= now)
      .map((silence) => this.#latestEnd(silence));
    const last = Math.max(...ends);
    return last > now ? Infinity : last;
  }

  /** Whether one silence has surely held this key for all of that time. */
  holds(key, from, to) {
    const { troubles } = this.plant;
    return this.#naming(key).some(
      (silence) =>
        Math.max(silence.from, silence.madeAt ?? Infinity) <= from &&
        to < Math.min(silence.until - (silence.reply ? READING_MS : 0), this.#earliestEnd(silence)) &&
        !troubles.since(silence.askedAt, ['wrongClock', 'loss', 'blindStart']),
    );
  }

  /** How many have named this key since then. */
  count(key, since) {
    return this.#naming(key).filter((silence) => this.#latestEnd(silence) >= since).length;
  }

  #naming(key) {
    return this.#all.filter((silence) => names(silence.key, key));
  }

  #add(silence) {
    this.#all.push(silence);
    this.#watch(silence.from);
    this.#watch(silence.until);
  }

  #watch(at) {
    this.plant.clock.plan(at - this.plant.now, () => this.plant.stir());
  }

  async #end(silence, id) {
    const { plant } = this;
    if (!plant.computer.node) return;
    plant.note(`the silence of ${silence.key} is ended`);
    silence.endAskedAt = plant.now;
    if (!(await this.#query('unsilence', { id }))) return;
    silence.endedAt = plant.now;
    plant.count('silence: ended early');
  }

  /** Gives nothing if it is refused, which only a mishap excuses. */
  #query(action, payload) {
    const { plant } = this;
    const at = plant.now;
    return plant.computer.query(action, payload).catch((error) => {
      const mayBeGone = action === 'unsilence' && error.failure?.code !== 'store';
      if (!mayBeGone && !plant.troubles.since(at - MINUTE, STORE_FAULTS)) plant.fail('Refused', error.stack);
    });
  }

  #earliestEnd(silence) {
    return silence.endAskedAt ?? Infinity;
  }

  #isClockUpset({ askedAt, until }) {
    return this.plant.troubles.during(askedAt, until, 'wrongClock').length > 0;
  }

  #latestEnd({ askedAt, until, endedAt, reply }) {
    const { troubles } = this.plant;
    const wasLost = (at) => troubles.during(at, at + HOUR, 'loss').length > 0;
    if (endedAt < until && !wasLost(endedAt)) return endedAt;
    let end = until;
    // A reply that the disk could not take is read once it can.
    if (reply)
      for (const { to } of troubles.during(askedAt, until - reply.mutesMs, STORE_FAULTS))
        end = Math.max(end, to + reply.mutesMs);
    // A clock that is wrong cannot say that the end has come.
    // One that starts behind also brings back an end that a failing store had not noted.
    const restartMs = wasLost(Math.min(end, endedAt ?? end)) ? HOUR : 0;
    return Math.max(end, ...troubles.during(askedAt, end + restartMs, 'wrongClock').map(({ to }) => to));
  }
}

module.exports = { Silences };

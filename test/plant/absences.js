const { HOUR, MINUTE, START, timeText } = require('./time');
const { DISK_FAULTS } = require('./troubles');

/** Who is booked as away, in true time. */
class Absences {
  #all = [];

  constructor(plant) {
    this.plant = plant;
  }

  async book({ name }) {
    const { plant } = this;
    const { computer, troubles, now } = plant;
    const { pick, below } = plant.random;
    if (!computer.node || troubles.has(['wrongClock', 'away', ...DISK_FAULTS])) return;
    if (this.#all.some((other) => other.name === name && other.until > now)) return;
    const from = now + pick([0, 0, below(5 * MINUTE)]);
    const absence = { name, askedAt: now, from, until: from + pick([3 * MINUTE, HOUR, 100 * HOUR]) };
    this.#all.push(absence);
    plant.note(`${name} is away from ${timeText(from)} until ${timeText(absence.until)}`);
    const iso = (at) => new Date(START + at).toISOString();
    await computer.query('setAway', { name, from: iso(from), until: iso(absence.until) });
    absence.isBooked = true;
  }

  /** Whether the computer may have thought them away at some time since then. Without a name, anybody counts. */
  mayBeAway(since, name) {
    const { troubles, now } = this.plant;
    const isClockRight = !troubles.since(since, 'wrongClock');
    return this.#all.some(
      (one) => (name ?? one.name) === one.name && (!isClockRight || (one.from <= now && one.until >= since)),
    );
  }

  /** Whether it must have known them to be away ever since then. */
  isAway(since, name) {
    const { troubles, now } = this.plant;
    const isKnown = ({ isBooked, askedAt }) =>
      isBooked && !troubles.since(askedAt, ['wrongClock', 'loss', 'blindStart']);
    return this.#all.some((one) => one.name === name && one.from < since && now < one.until && isKnown(one));
  }
}

module.exports = { Absences };

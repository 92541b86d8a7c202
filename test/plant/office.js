const { DAY, HOUR, MINUTE, START } = require('./time');

const WEEKDAYS = [0, 1, 2, 3, 4];
/** As typed, and as meant: the days from Monday, the hour at which each opens, and for how many hours. */
const HOURS = [
  { typed: 'Mon-Fri 08:00-17:00', spans: [[WEEKDAYS, 8, 9]] },
  {
    typed: 'Mon-Fri 07:30-15:00; Sat 09:00-12:00',
    spans: [
      [WEEKDAYS, 7.5, 7.5],
      [[5], 9, 3],
    ],
  },
  {
    typed: 'Mon-Sun 06:00-13:00; Mon-Sun 13:15-20:00',
    spans: [
      [[...WEEKDAYS, 5, 6], 6, 7],
      [[...WEEKDAYS, 5, 6], 13.25, 6.75],
    ],
  },
  { typed: 'Mon-Fri 22:00-06:00', spans: [[WEEKDAYS, 22, 8]], isOvernight: true },
  { typed: 'Mon-Fri mornings', isUnreadable: true },
];
/** Every opening and closing is on a quarter of an hour. */
const GRAIN_MS = 15 * MINUTE;

const dateOf = (day) => new Date(START + day * DAY).toISOString().slice(0, 10);

/** The team's office hours and holidays. Its times count from the plant's beginning. Without `random` it never closes. */
class Office {
  #hours = {};
  #holidays = [];
  /** The team's properties. */
  saved = {};

  constructor(random) {
    if (!random) return;
    const hours = (this.#hours = random.pick([...HOURS, ...HOURS.slice(0, 3)]));
    this.saved.officeHours = hours.typed;
    if (hours.isOvernight || hours.isUnreadable) return;
    const [single, yearly, first] = [random.below(14), random.below(28), random.below(28)];
    this.#holidays = [single, yearly, first, first + 1, first + 2];
    this.saved.holidays = `${dateOf(single)}, ${dateOf(yearly).slice(5)}, ${dateOf(first)}..${dateOf(first + 2)}`;
  }

  /** `office`, `outside`, or `unknown` if the hours are misspelt. */
  timeAt(at) {
    const { spans, isUnreadable } = this.#hours;
    if (!spans) return isUnreadable ? 'unknown' : 'office';
    const today = Math.floor(at / DAY);
    const covers = (day, [days, hour, hours]) => {
      const opensAt = day * DAY + hour * HOUR;
      return days.includes(((day % 7) + 7) % 7) && at >= opensAt && at < opensAt + hours * HOUR;
    };
    const isOpen = spans.some((span) => covers(today, span) || covers(today - 1, span));
    return isOpen && !this.#holidays.includes(today) ? 'office' : 'outside';
  }

  /** When it last opened or closed, or -Infinity. */
  lastChange(at) {
    if (!this.#hours.spans) return -Infinity;
    let time = Math.floor(at / GRAIN_MS) * GRAIN_MS;
    while (this.timeAt(time - 1) === this.timeAt(at)) time -= GRAIN_MS;
    return time;
  }

  /** When it opens and closes between these times. */
  changes(from, to) {
    const times = [];
    for (let time = Math.ceil(from / GRAIN_MS) * GRAIN_MS; time < to; time += GRAIN_MS)
      if (this.timeAt(time) !== this.timeAt(time - 1)) times.push(time);
    return times;
  }
}

module.exports = { Office };

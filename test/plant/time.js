const { setImmediate: nextTurn } = require('node:timers/promises');
const { PendingWork } = require('../../dist/src/common/pending-work');
const { Committer } = require('../../dist/src/store/engine/committer');
const { SqliteDatabase } = require('../../dist/src/store/sqlite/database');
const { TestClock } = require('../support/clock');

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const WEEK = 7 * DAY;
/** A Monday's midnight. */
const START = Date.parse('2031-03-10T00:00:00Z');

/** The true time. The computer's own clock is this one, with whatever error it has. */
class PlantClock extends TestClock {
  #held = new Set();
  #agenda = new Set();

  constructor() {
    super(START);
  }

  /** Like `after`, for what happens outside the computer. A doze never passes over it. */
  plan(ms, happen) {
    const entry = { due: this.elapsed() + Math.max(0, ms) };
    this.#agenda.add(entry);
    this.after(ms, () => {
      this.#agenda.delete(entry);
      happen();
    });
  }

  get nextPlanned() {
    return Math.min(...Array.from(this.#agenda, ({ due }) => due));
  }

  hold(work) {
    const release = () => this.#held.delete(ended);
    const ended = work.then(release, release);
    this.#held.add(ended);
    return work;
  }

  /** It sleeps while it is held, which leaves the processor to PostgreSQL. */
  async settle() {
    for (let quiet = 0; quiet < 3; quiet++) {
      for (; this.#held.size > 0; quiet = 0) await Promise.all(this.#held);
      await nextTurn();
    }
  }
}

/** Ties to the plant what the pipeline takes from the process, so that a seed replays. Gives the function that undoes it. */
function takeOver(clock, random) {
  const holding = (original) =>
    function (...args) {
      return clock.hold(original.apply(this, args));
    };
  const limited = (original) =>
    function (limitMs) {
      return new Promise((resolve) => {
        const callOff = clock.after(limitMs, resolve);
        original.call(this, limitMs).then(resolve).then(callOff);
      });
    };
  const changes = [
    [Math, 'random', () => () => random.below(2 ** 30) / 2 ** 30],
    [PendingWork.prototype, 'idle', limited],
    // The pipeline opens the store in memory by itself, and no time may pass while that one works either.
    [SqliteDatabase, 'open', holding],
    ...['start', 'call', 'housekeep'].map((name) => [Committer.prototype, name, holding]),
  ].map(([owner, name, change]) => {
    const original = owner[name];
    owner[name] = change(original);
    return () => (owner[name] = original);
  });
  return () => changes.forEach((undo) => undo());
}

/** As `day 3 08:15:02.4`. */
function timeText(at) {
  return `day ${Math.floor(at / DAY) + 1} ${new Date(START + at).toISOString().slice(11, 21)}`;
}

module.exports = { DAY, HOUR, MINUTE, PlantClock, SECOND, START, takeOver, timeText, WEEK };

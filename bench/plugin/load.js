const { now } = require('../common/clock');
const { numberAt, TEXT, textAt } = require('../common/workload');

const PACE_TICK_MS = 10;

/** One input for a whole workload. */
const BULK = {
  array: (numbers) => ({ to: numbers, payload: TEXT }),
  rows: (numbers) => ({ payload: numbers.map((to, index) => ({ to, text: textAt(index) })) }),
};

/**
 * Gives a workload's messages one by one, with at most `outstanding` of them not yet done. They go as fast as they
 * are taken; or `perSecond`; or alone, each `gapMs` after the last was taken. `ownTexts` gives each its own text.
 */
class Load {
  inputTimes = [];
  #send;
  #workload;
  #bulk;
  #startedAt;
  #given = 0;
  #taken = 0;
  #timer;

  constructor(send) {
    this.#send = send;
  }

  /** Builds a single input of the given `shape`, which `start` then gives in place of a stream. */
  prepare({ count, shuffled, shape }) {
    const numbers = Array.from({ length: count }, (_, index) => `+${numberAt(index, shuffled)}`);
    this.#bulk = { topic: '', ...BULK[shape](numbers) };
  }

  /** Gives the time of the first input. */
  start(workload) {
    this.#startedAt = now();
    if (this.#bulk) this.#send(this.#bulk);
    else {
      this.#workload = workload;
      this.#feed();
    }
    return this.#startedAt;
  }

  taken() {
    this.#taken++;
    if (!this.#workload || this.#timer) return;
    const { gapMs } = this.#workload;
    this.#timer = gapMs ? setTimeout(this.#feed, gapMs) : setImmediate(this.#feed);
  }

  #feed = () => {
    const { count, shuffled, outstanding, perSecond, gapMs, ownTexts } = this.#workload;
    const due = perSecond ? ((now() - this.#startedAt) * perSecond) / 1000 : count;
    const limit = Math.min(count, due, this.#taken + (gapMs ? 1 : outstanding));
    while (this.#given < limit) {
      const index = this.#given++;
      const msg = { topic: `+${numberAt(index, shuffled)}`, payload: ownTexts ? textAt(index) : TEXT };
      if (gapMs) this.inputTimes.push(now());
      this.#send(msg);
    }
    this.#timer = perSecond && this.#given < count ? setTimeout(this.#feed, PACE_TICK_MS) : undefined;
  };
}

module.exports = { Load };

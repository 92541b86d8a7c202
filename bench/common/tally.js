const { now } = require('./clock');
const { COLD_COUNT, NUMBERS, subscriberAt, subscriberOf } = require('./workload');

/** Notes which recipients passed a point, and when the first, the last cold one and the last did, in memory that does not grow. */
class Tally {
  count = 0;
  faults = 0;
  #seen = new Uint8Array(NUMBERS / 8);

  add(number) {
    const subscriber = subscriberOf(number);
    this.#seen[subscriber >> 3] |= 1 << (subscriber & 7);
    this.lastAt = now();
    this.firstAt ??= this.lastAt;
    if (++this.count === COLD_COUNT) this.warmAt = this.lastAt;
  }

  fault(description) {
    this.faults++;
    this.firstFault ??= description;
  }

  /** Given a workload, it also counts the recipients that never came. */
  read(workload) {
    return { ...this, missing: workload && this.#missing(workload) };
  }

  #missing({ count, shuffled }) {
    let missing = 0;
    for (let index = 0; index < count; index++) {
      const subscriber = subscriberAt(index, shuffled);
      if (!(this.#seen[subscriber >> 3] & (1 << (subscriber & 7)))) missing++;
    }
    return missing;
  }
}

module.exports = { Tally };

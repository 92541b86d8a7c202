/** While one of these lasts, the computer can text nobody. */
const OUTAGES = ['powerCut', 'deploy', 'away'];
const DISK_FAULTS = ['full', 'unreadable'];

/** What has been wrong, with what, and when. The judges read from it which promises hold. */
class Troubles {
  #all = [];

  constructor(clock) {
    this.clock = clock;
  }

  /** Gives the function that ends it. */
  begin(kind, subject) {
    const trouble = { kind, subject, from: this.clock.elapsed(), to: Infinity };
    this.#all.push(trouble);
    return () => (trouble.to = Math.min(trouble.to, this.clock.elapsed()));
  }

  /** For what takes no time, such as an edit. */
  mark(kind, subject) {
    this.begin(kind, subject)();
  }

  has(kinds, subject) {
    return this.lastEnd(kinds, subject) === Infinity;
  }

  /** Whether there was such a trouble at this time or later. */
  since(at, kinds, subject) {
    return this.lastEnd(kinds, subject) >= at;
  }

  /** Those that overlap this time, each with its `from` and `to`. */
  during(from, to, kinds) {
    return this.#all.filter((one) => one.to >= from && one.from <= to && [kinds].flat().includes(one.kind));
  }

  count(at, kinds) {
    return this.#all.filter(({ kind, to }) => to >= at && kinds.includes(kind)).length;
  }

  /** Infinity while one lasts. Without a subject, any counts. */
  lastEnd(kinds, subject) {
    const wanted = Array.isArray(kinds) ? kinds : [kinds];
    let last = -Infinity;
    for (const trouble of this.#all)
      if (trouble.to > last && wanted.includes(trouble.kind) && (!subject || trouble.subject === subject))
        last = trouble.to;
    return last;
  }
}

module.exports = { DISK_FAULTS, OUTAGES, Troubles };

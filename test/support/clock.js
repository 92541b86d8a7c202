const { setImmediate: nextTurn } = require('node:timers/promises');

const DAY_MS = 86_400_000;
/** A chain of work may leave the event loop empty for a turn or two, as between a commit and the call that follows. */
const QUIET_TURNS = 3;

/** The next noon in UTC. A test that starts there never sees the day's counts start again. */
const nextNoon = () => Math.ceil(Date.now() / DAY_MS - 0.5) * DAY_MS + DAY_MS / 2;

/** A `Clock` that stands still until the test moves it. */
class TestClock {
  /** Sorted so that the next to fire is last. Of two that are due together, the older fires first. */
  #timers = [];
  #elapsed = 0;
  #wallLead;
  #holds = 0;

  constructor(now = nextNoon()) {
    this.#wallLead = now;
  }

  now() {
    return Math.floor(this.#wallLead + this.elapsed());
  }

  elapsed() {
    return this.#elapsed;
  }

  after(ms, fire) {
    const timers = this.#timers;
    const timer = { due: this.elapsed() + Math.max(0, ms), fire };
    timers.splice(timers.findLastIndex(({ due }) => due > timer.due) + 1, 0, timer);
    return () => {
      const place = timers.lastIndexOf(timer);
      if (place >= 0) timers.splice(place, 1);
    };
  }

  sleep(ms) {
    return new Promise((resolve) => this.after(ms, resolve));
  }

  /** Sets the wall time forward or back, with no time passing. */
  step(byMs) {
    this.#wallLead += byMs;
  }

  /** The elapsed time at which the next timer is due, or Infinity. */
  get nextDue() {
    return this.#timers.at(-1)?.due ?? Infinity;
  }

  /** Keeps the clock from being moved on until `work` has ended, and gives `work`. It must not wait for the clock. */
  hold(work) {
    const release = () => this.#holds--;
    this.#holds++;
    work.then(release, release);
    return work;
  }

  get isHeld() {
    return this.#holds > 0;
  }

  /** Resolves once all that can happen without time passing has happened. */
  async settle() {
    for (let quiet = 0; quiet < QUIET_TURNS; quiet = this.isHeld ? 0 : quiet + 1) await nextTurn();
  }

  /** Moves on at once, and fires the timers on the way in order, each at its own time. */
  jump(ms) {
    const end = this.elapsed() + ms;
    while (this.nextDue <= end) this.#fireNext();
    this.#moveTo(end);
  }

  /** Like `jump`, but what a timer sets off ends before the next one fires. */
  async pass(ms) {
    const end = this.elapsed() + ms;
    for (await this.settle(); this.nextDue <= end; await this.settle()) this.#fireNext();
    this.#moveTo(end);
  }

  /** Lets as much time pass as `work` takes, and gives its result. */
  async passUntil(work) {
    let ended = false;
    const end = () => (ended = true);
    work.then(end, end);
    for (await this.settle(); !ended && this.nextDue < Infinity; await this.settle()) this.#fireNext();
    return work;
  }

  #fireNext() {
    const { due, fire } = this.#timers.pop();
    this.#moveTo(due);
    fire();
  }

  #moveTo(elapsed) {
    this.#elapsed += Math.max(0, elapsed - this.elapsed());
  }
}

/** What is on its way through a socket holds nothing, so one skip is far shorter than a wait that it could cut short. */
const LONGEST_SKIP_MS = 50;

/** For tests with real sockets: it runs with the system's clock, and can be moved ahead of it. */
class RunningClock extends TestClock {
  #startedAt = performance.now();
  #alarm;

  constructor(now = Date.now()) {
    super(now);
  }

  elapsed() {
    return super.elapsed() + performance.now() - this.#startedAt;
  }

  after(ms, fire) {
    const callOff = super.after(ms, fire);
    this.#setAlarm();
    return callOff;
  }

  jump(ms) {
    super.jump(ms);
    this.#setAlarm();
  }

  /** Moves a little towards the next timer, unless something is at work. */
  skip() {
    if (!this.isHeld) this.jump(Math.max(0, Math.min(this.nextDue - this.elapsed(), LONGEST_SKIP_MS)));
  }

  #setAlarm() {
    clearTimeout(this.#alarm);
    const inMs = Math.min(this.nextDue - this.elapsed(), DAY_MS);
    this.#alarm = setTimeout(() => this.jump(0), Math.max(1, Math.ceil(inMs))).unref();
  }
}

module.exports = { nextNoon, RunningClock, TestClock };

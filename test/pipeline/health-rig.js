const { TestClock } = require('../support/clock');
const { AlarmRig } = require('./alarm-rig');

const DEFAULTS = { node: 'health', provider: '', downSeconds: 300, limitPercent: 90, testTo: '', testHours: 24 };

/** A rig on the test clock with a health node. With `isWired`, what that emits goes into the alarm node. */
class HealthRig extends AlarmRig {
  /** What the health node would emit, over all starts. A clear has no `text`. */
  emitted = [];

  constructor(settings, { plan, isWired = false, ...options } = {}) {
    super(plan, { clock: new TestClock(), ...options });
    Object.assign(this, { settings, isWired });
  }

  start(...args) {
    super.start(...args);
    this.#addHealthNode();
    return this;
  }

  async deploy(...args) {
    await super.deploy(...args);
    this.#addHealthNode();
  }

  async restart(...args) {
    await this.stop();
    this.start(...args);
  }

  pass(seconds) {
    return this.clock.pass(seconds * 1000);
  }

  /** `raise` or `clear`, for each time that the topic was emitted. */
  turnsOf(topic) {
    return this.emitted.filter((entry) => entry.topic === topic).map(({ text }) => (text ? 'raise' : 'clear'));
  }

  latest(topic) {
    return this.emitted.findLast((entry) => entry.topic === topic);
  }

  #addHealthNode() {
    const changed = (topic, fault) => {
      this.note(this.emitted, { topic, ...fault });
      if (!this.isWired) return;
      void (fault ? this.alarm.raise({ key: topic, text: fault.text, msg: { topic } }) : this.alarm.clear(topic));
    };
    this.pipeline.beginDeploy();
    this.health = this.pipeline.addHealthNode({ ...DEFAULTS, ...this.settings }, this.logger, { changed, judged() {} });
    this.closers.push(this.health.close);
    this.pipeline.endDeploy();
  }
}

module.exports = { HealthRig };

const { Rig } = require('../support/rig');
const { until } = require('../support/wait');
const { nameOf, planOf } = require('../store/alarms/desk');

/** A rig with one alarm node and its team as well. `plan` holds changes to the usual plan. */
class AlarmRig extends Rig {
  /** What the alarm node would emit, over all deploys. */
  changes = [];
  problems = [];
  unsent = [];

  constructor(plan, options) {
    super(options);
    this.plan = planOf(plan);
  }

  start(providers, nodes = { send: {} }) {
    super.start(providers, nodes);
    this.#addAlarmNode();
    return this;
  }

  async deploy(...args) {
    await super.deploy(...args);
    this.#addAlarmNode();
  }

  raise(key) {
    return this.alarm.raise({ key, text: key, msg: { topic: key } });
  }

  /** Waits until the flow has been told that the key's alarm is in this state, and gives the alarm. */
  async reaches(key, state) {
    const found = () => this.changes.find(({ alarm }) => alarm.key === key && alarm.state === state);
    return (await this.signalled(found, () => `${key} to be ${state}; log: ${this.log}`)).alarm;
  }

  inMemory(expected = true) {
    return this.until(
      () => this.alarm.status().inMemory === expected,
      () => `the alarms to move; log: ${this.log}`,
    );
  }

  /** Resolves once an ordinary message, which goes behind every alarm's text, has been accepted. */
  async drained() {
    const count = this.succeeded.length;
    await this.send({ payload: 'Ordinary' });
    await this.wait('succeeded', count + 1);
  }

  #addAlarmNode() {
    const { pipeline, plan } = this;
    pipeline.beginDeploy();
    const closeTeam = pipeline.addTeam(plan.team);
    this.alarm = pipeline.addAlarmNode(
      { ...plan, route: Object.keys(this.providers), team: plan.team.id, transliterate: false },
      {
        intact: () => true,
        changed: (msg) => this.note(this.changes, msg),
        problem: (text) => this.problems.push(text),
        unsent: (error, msg) => this.note(this.unsent, { error, ...msg }),
      },
    );
    this.closers.push(closeTeam, this.alarm.close);
    pipeline.endDeploy();
  }
}

/** The first line of each alarm text that a fake has taken, as `Ana: ALARM 1: pump`. */
function headsAt({ messages }) {
  return messages
    .filter(({ text }) => text !== 'Ordinary')
    .map(({ to, text }) => `${nameOf(to)}: ${text.split('\n')[0]}`);
}

function texted(fake, head) {
  return until(
    () => headsAt(fake).includes(head),
    () => `"${head}" among ${JSON.stringify(headsAt(fake))}`,
  );
}

module.exports = { AlarmRig, headsAt, texted };

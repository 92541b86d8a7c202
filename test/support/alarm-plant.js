const assert = require('node:assert/strict');
const { FakeSmsc } = require('./fake-smsc');
const { NodeRed, providerNode } = require('./node-red');
const { until } = require('./wait');

const NEVER = 3600;
let teams = 0;

/** A real Node-RED that texts through an SMPP server. */
class Plant {
  static async start(options) {
    const plant = new Plant();
    plant.smsc = await new FakeSmsc().start();
    plant.red = new NodeRed(options);
    return plant;
  }

  /** Runs one alarm node and one team, with ids and numbers that no earlier one had. */
  async run(alarm, team = {}, more = []) {
    const desk = new AlarmDesk(this, alarm, team, more);
    await (this.red.alive ? this.red.deploy(desk.flow) : this.red.start(desk.flow));
    return desk;
  }

  async stop() {
    await this.red.stop();
    await this.smsc.stop();
  }
}

/** An alarm node as the flow and its people see it. */
class AlarmDesk {
  constructor({ red, smsc }, alarm, team, more) {
    const serial = 100 + teams++;
    const id = `alarm${serial}`;
    const people = ['Ana', 'Bo', 'Cy', 'Boss'].map((name, index) => ({ name, number: `+346000${serial}1${index}` }));
    Object.assign(this, { red, smsc, id, people, team: `team${serial}`, logStart: red.log.length });
    const wires = ['taken', 'unanswered', 'changed'].map((output) => [`${id}-${output}`]);
    this.flow = [
      providerNode('smsc', smsc, { reconnectSeconds: 0.05 }),
      { id: this.team, type: 'sms-team', name: 'Pumps', people, ...team },
      { id, type: 'sms-alarm', provider: 'smsc', team: this.team, wires, ...alarm },
      { id: `${id}-watch`, type: 'status', scope: [id], wires: [[`${id}-status`]] },
      { id: `${id}-complete`, type: 'complete', scope: [id], wires: [[`${id}-done`]] },
      ...more,
    ];
  }

  numberOf(name) {
    return this.people.find((person) => person.name === name)?.number ?? name;
  }

  /** Resolves once the node has stored the messages. */
  async give(...messages) {
    const before = this.heard('done').length;
    await this.red.inject(this.id, ...messages);
    await this.hear('done', before + messages.length);
  }

  textsTo(name) {
    return this.smsc.messages.filter(({ to }) => to === this.numberOf(name)).map(({ text }) => text);
  }

  /** Waits for a text to somebody, and gives it. */
  reads(name, pattern) {
    return until(
      () => this.textsTo(name).find((text) => pattern.test(text)),
      () => `${pattern} among ${JSON.stringify(this.textsTo(name))} to ${name}. The log:\n${this.red.log.slice(-2000)}`,
    );
  }

  reply(name, text) {
    this.smsc.inbound({ from: this.numberOf(name), text });
  }

  heard(output) {
    return this.red.heard(`${this.id}-${output}`);
  }

  hear(output, count) {
    return this.red.hear(`${this.id}-${output}`, count);
  }

  shows(pattern) {
    const status = () => this.heard('status').at(-1)?.status.text ?? '';
    return until(
      () => pattern.test(status()),
      () => `the status ${pattern}, not "${status()}"`,
    );
  }

  /** What the alarm node and its team have logged as warnings. */
  get warnings() {
    const lines = this.red.log.slice(this.logStart).matchAll(/\[warn\] \[sms-(?:alarm|team):\w+\] (.*)/g);
    return [...lines].map(([, text]) => text);
  }

  /** Waits for these warnings, in this order, and allows no others. */
  async warns(patterns) {
    await until(
      () => this.warnings.length >= patterns.length,
      () => `more warnings than ${this.warnings.join('\n')}`,
    );
    assert.equal(this.warnings.length, patterns.length, this.warnings.join('\n'));
    for (const [index, pattern] of patterns.entries()) assert.match(this.warnings[index], pattern);
  }
}

/** Steps from pairs of whom to text and how long to wait. */
const steps = (...pairs) => pairs.map(([to, waitSeconds = NEVER]) => ({ to, waitSeconds }));

module.exports = { Plant, steps };

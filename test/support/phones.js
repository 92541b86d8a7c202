const assert = require('node:assert/strict');
const { until } = require('./wait');

/** A text that lists several alarms counts as one for each, under its heading. */
function itemsOf(text) {
  const [heading, ...lines] = text.split('\n');
  const listed = lines.filter((line) => /^\d+: /.test(line));
  return listed.length > 0 ? listed.map((line) => `${heading} ${line}`) : [heading];
}

/** The phones of a flow's team, which get what these fake providers take. */
class Phones {
  #read = new Set();

  constructor(flow, fakes, log) {
    const { people } = flow.find(({ type }) => type === 'sms-team');
    Object.assign(this, { people, fakes, log });
  }

  /** Waits until `name` has a text for each pattern, and fails if anybody has got another. Gives their alarms' codes. */
  async get(name, ...patterns) {
    const unread = () => this.#unread().flatMap(({ to, text }) => itemsOf(text).map((item) => ({ to, item })));
    const find = (pattern) => unread().find(({ to, item }) => to === this.#numberOf(name) && pattern.test(item));
    await until(
      () => patterns.every(find),
      () => `${patterns.join(', ')} for ${name}. The phones have ${JSON.stringify(unread())}. The log:\n${this.log()}`,
    );
    assert.equal(unread().length, patterns.length, JSON.stringify(unread()));
    const codes = patterns.map((pattern) => /(\d+): /.exec(find(pattern).item)?.[1]);
    for (const message of this.#unread()) this.#read.add(message);
    return codes;
  }

  reply(name, text) {
    this.fakes[0].inbound({ from: this.#numberOf(name), text });
  }

  #unread() {
    return this.fakes.flatMap(({ messages }) => messages).filter((message) => !this.#read.has(message));
  }

  #numberOf(name) {
    return this.people.find((person) => person.name === name).number;
  }
}

module.exports = { Phones };

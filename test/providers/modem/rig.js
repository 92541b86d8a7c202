const { modem } = require('../../../dist/src/providers/modem');
const { createAdapter, outbound } = require('../../support/adapter-harness');
const { FakeModem } = require('../../support/fake-modem');
const { until } = require('../../support/wait');

const PHONE = '+34600000010';
/** Three parts. */
const LONG_TEXT = 'Tank 7 level is falling. '.repeat(14).trim();

/** Fakes and adapters that are stopped after each test of the enclosing suite. The adapters share `memory`. */
class ModemRig {
  #stoppable = [];

  constructor() {
    beforeEach(() => (this.memory = new Map()));
    afterEach(() => Promise.all(this.#stoppable.splice(0).map((each) => each.stop())));
  }

  /** Takes a fake, or the options for one. */
  async plug(fake) {
    this.fake = await (fake?.start ? fake : new FakeModem(fake)).start();
    this.#stoppable.push(this.fake);
    return this.fake;
  }

  /** An adapter that is not started, with what its context has seen. */
  create(values) {
    const { settings, credentials } = this.fake.config();
    const all = { ...settings, ...credentials, reconnectSeconds: 0.02, ...values };
    const node = createAdapter(modem, all, { memory: this.memory });
    this.#stoppable.push(node.adapter);
    return Object.assign(node, {
      send: async (fields) => (await node.adapter.send([outbound(fields)]))[0],
      texts: () => node.events.filter(({ type }) => type === 'inbound').map(({ text }) => text),
      /** Waits until the link's state, its detail or its error's message matches. */
      link: (pattern) =>
        until(
          () =>
            node.health
              .slice(-1)
              .find(({ state, detail, error }) => pattern.test(`${state} ${detail ?? error?.message}`)),
          () => `${pattern} in ${JSON.stringify(node.health)}`,
        ),
    });
  }

  /** A started adapter, after its first attempt to connect. */
  async start(values) {
    const node = this.create(values);
    node.adapter.start();
    await node.link(/^(up|down)/);
    return node;
  }

  /** Waits until the fake has had a command some more times. */
  async sees(command, times = 1) {
    const count = () => this.fake.requests.filter((each) => each === command).length;
    const wanted = count() + times;
    await until(() => count() >= wanted, command);
  }
}

/** An outcome in a few words, such as `refused path retry`. */
function verdictOf({ kind, scope, retry, unwritten }) {
  return [kind, scope, retry && 'retry', unwritten && 'unwritten'].filter(Boolean).join(' ');
}

module.exports = { LONG_TEXT, ModemRig, PHONE, verdictOf };

const { isDeepStrictEqual } = require('node:util');
const { NodeRed, providerNode } = require('./node-red');
const { setupOf } = require('./provider-setups');
const { freePort } = require('./scratch');
const { until } = require('./wait');

const WEBHOOK_SECRET = 'hook-7d1f0b93c2e84a56';

/** Every error that a node raises for a message, and every status, as probes `caught` and `status`. */
const WATCHERS = [
  { id: 'catch', type: 'catch', wires: [['caught']] },
  { id: 'watch', type: 'status', wires: [['status']] },
];

let lastTag = 0;

/** One provider node, its fake, and a node of each type for it: `<name>.send`, `.reports`, `.replies` and so on. */
class Account {
  constructor(site, name, fake, settings) {
    Object.assign(this, { site, name, fake, settings, id: `${name}.provider` });
  }

  /** `parts` picks the nodes beside the provider node. */
  nodes(parts = ['send', 'reports', 'replies']) {
    const { name, id } = this;
    const types = { send: 'send', reports: 'dlr-in', replies: 'mo-in', bind: 'smpp-bind' };
    const nodeOf = (part) => {
      const wires = [[`${name}.${part}.1`], ...(['send', 'bind'].includes(part) ? [[`${name}.${part}.2`]] : [])];
      return { id: `${name}.${part}`, type: `sms-${types[part] ?? part}`, provider: id, wires };
    };
    return [providerNode(id, this.fake, { name, ...this.settings }), ...parts.map(nodeOf)];
  }

  /** The URL of one of its webhooks. */
  hook(endpoint, secret = WEBHOOK_SECRET) {
    return `${this.settings.publicUrl}/sms/${this.id}/${secret}/${endpoint}`;
  }

  heard(part, output = 1) {
    return this.site.red.heard(`${this.name}.${part}.${output}`);
  }

  /** Waits for a message from one of its nodes. */
  hear(part, wanted = () => true, output = 1) {
    const what = () => `${wanted} at ${this.name}.${part}. The log:\n${this.site.red.log.slice(-3000)}`;
    return until(() => this.heard(part, output).find(wanted), what);
  }

  /** Gives a node a message, and waits for `count` of them to come out. One that went to Catch has `error`. */
  async ask(part, msg, count = 1) {
    const tag = ++lastTag;
    const { red } = this.site;
    await red.inject(`${this.name}.${part}`, { ...msg, tag });
    const answers = () =>
      [this.heard(part), this.heard(part, 2), red.heard('caught')].flat().filter((each) => each.tag === tag);
    await until(
      () => answers().length >= count,
      () => `the answer of ${this.name}.${part}. The log:\n${red.log.slice(-3000)}`,
    );
    return count === 1 ? answers()[0] : answers();
  }

  /** Sends one message. Gives its record, and what the fake took. */
  async send(to, payload, smsOptions) {
    const { sms } = await this.ask('send', { to, payload, smsOptions });
    return { sms, taken: this.fake.messages?.findLast(({ providerId }) => providerId === sms.providerId) };
  }

  finalReport({ id }) {
    return this.hear('reports', ({ sms }) => sms.id === id && sms.final);
  }

  reply(text) {
    return this.hear('replies', ({ payload }) => payload === text);
  }

  query(action, payload, rest) {
    return this.ask('query', { action, payload, ...rest });
  }
}

/** A real Node-RED and the fakes around it, stopped at the end of the enclosing suite. */
class Site {
  accounts = {};
  #deployed = [];

  constructor(options) {
    before(async () => {
      this.red = new NodeRed(options);
      this.red.port = await freePort();
      this.url = `http://127.0.0.1:${this.red.port}`;
    });
    after(async () => {
      await this.red?.stop();
      await Promise.all(Object.values(this.accounts).map(({ fake }) => fake.stop()));
    });
  }

  /** With `push`, the provider calls this Node-RED's webhooks. With `fake`, it shares another node's account. */
  async add(name, setupName, { push, fake, ...settings } = {}) {
    const setup = setupOf(setupName);
    const pushed = push && { publicUrl: this.url, credentials: { webhookSecret: WEBHOOK_SECRET } };
    const account = new Account(this, name, fake ?? (await new setup.Fake(setup.options).start()), {
      pollSeconds: 0.2,
      ...setup.settings,
      ...pushed,
      ...settings,
    });
    if (push) account.fake.hooks = { dlr: account.hook('dlr'), mo: account.hook('mo') };
    return (this.accounts[name] = account);
  }

  /** The nodes of every account, and the watchers. */
  flow(parts) {
    return [...Object.values(this.accounts).flatMap((account) => account.nodes(parts)), ...WATCHERS];
  }

  async start(flow = this.flow()) {
    this.#deployed = flow;
    await this.red.start(flow);
  }

  /** Deploys the modified nodes. As the editor does, it leaves out unchanged credentials, which would restart a node. */
  change(flow) {
    const before = new Map(this.#deployed.map(({ id, credentials }) => [id, credentials]));
    this.#deployed = flow;
    const nodes = flow.map(({ credentials, ...node }) =>
      isDeepStrictEqual(credentials, before.get(node.id)) ? node : { ...node, credentials },
    );
    return this.red.deploy(nodes, 'nodes');
  }
}

module.exports = { Site, WATCHERS, WEBHOOK_SECRET };

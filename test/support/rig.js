const { Pipeline } = require('../../dist/src/pipeline/pipeline');
const { PROVIDERS } = require('../../dist/src/providers/registry');
const { openBackend } = require('../../dist/src/store/open');
const { scratchDir } = require('./scratch');
const { until } = require('./wait');

/**
 * The pipeline on its real store, without Node-RED. It records what the nodes would emit, over all restarts.
 *
 * `providers` maps ids to `[fake, settings]` or to plain settings; `nodes` maps ids to the parts of a send node's spec.
 */
class Rig {
  succeeded = [];
  failed = [];
  reports = [];
  inbound = [];
  /** Outcomes and reports in the order they were emitted. */
  all = [];
  log = [];
  /** While set, every store call is refused with it. */
  storeFault;
  /** Whether the next deploy has a node for inbound messages. */
  hearsReplies = true;

  constructor({ store = {}, kinds, open = openBackend } = {}) {
    this.storeSettings = { location: scratchDir(), retentionDays: 7, maxQueued: 2_000_000, ...store };
    this.kinds = kinds;
    this.open = open;
  }

  static start(providers, nodes, options) {
    return new Rig(options).start(providers, nodes);
  }

  /** Without arguments, it starts again as it was. */
  start(providers = this.providers, nodes = this.nodes) {
    const run = (this.run = { crashed: false });
    const log = Object.fromEntries(
      ['info', 'warn', 'error'].map((level) => [level, (text) => this.log.push(`${level}: ${text}`)]),
    );
    this.pipeline = new Pipeline({
      store: () => this.storeSettings,
      log,
      providers: this.kinds,
      openBackend: async (options, listener, clock) => {
        if (run.crashed) throw new Error('crashed');
        const backend = await (run.opening = this.open(options, listener, clock));
        const call = (name, args) => {
          if (run.crashed) return Promise.reject(new Error('crashed'));
          if (!this.storeFault) return backend.call(name, args);
          listener.health(this.storeFault.failure);
          return Promise.reject(this.storeFault);
        };
        return {
          call,
          lead: (job) => backend.lead(job),
          resign: (job) => backend.resign(job),
          close: () => backend.close(),
        };
      },
    });
    this.logger = log;
    this.#startNodes(providers, nodes);
    return this;
  }

  async deploy(providers = this.providers, nodes = this.nodes) {
    await this.stop();
    this.#startNodes(providers, nodes);
  }

  async stop() {
    this.pipeline.beginDeploy();
    await Promise.all(this.closers.splice(0).map((close) => close()));
  }

  /** Nothing more is stored or emitted, as after kill -9; what was already on its way to the store may still commit. */
  async crash() {
    this.run.crashed = true;
    const backend = await this.run.opening;
    void this.stop();
    await backend?.close();
  }

  /** Resolves when the node would call `done()`. */
  send(msg, node = Object.keys(this.nodes)[0]) {
    const { run } = this;
    const request = { msg: { to: '+34600000010', payload: 'Alarm', ...msg } };
    return new Promise((resolve, reject) => {
      this.handles[node].send(request, {
        unstored: (sms) => run.crashed || this.failed.push({ ...msg, sms }),
        done: (error) => (error ? reject(new Error(error.message)) : resolve()),
      });
    });
  }

  status(id) {
    return this.pipeline.providerStatus(id)();
  }

  async ready(id) {
    await until(() => this.status(id).state === 'ready', `provider ${id} to be ready`);
  }

  /** Waits until one of the lists has `count` entries, and gives their records. */
  async wait(list, count = 1, timeoutMs = 40000) {
    await until(
      () => this[list].length >= count,
      () =>
        `${count} ${list}, of which there are ${this[list].length}; failed: ${JSON.stringify(this.failed[0]?.sms.error)}; log: ${this.log}`,
      timeoutMs,
    );
    return this[list].map((entry) => entry.sms ?? entry);
  }

  async waiting() {
    return (await this.pipeline.operations.overview()).queued;
  }

  query(action, payload, provider) {
    return this.pipeline.operations.query({ action, payload, provider });
  }

  /** The stored messages, newest first. */
  records() {
    return this.query('messages', { limit: 1000 });
  }

  #startNodes(providers, nodes) {
    const { pipeline, run } = this;
    Object.assign(this, { providers, nodes, handles: {}, closers: [pipeline.retain()] });
    const record = (list, entry, sms) => {
      if (run.crashed) return;
      list.push(entry);
      if (sms) this.all.push({ sms, run, output: entry !== sms });
    };
    for (const [id, given] of Object.entries(providers)) {
      const [fake, overrides] = Array.isArray(given) ? given : [undefined, given];
      const { settings, credentials } = fake?.config() ?? {};
      const values = { dailyLimit: 0, reconnectSeconds: 0.05, ...settings, ...credentials, ...overrides };
      const spec = {
        id,
        name: id,
        kind: values.kind,
        values,
        tlsOptions: () => ({}),
        proxy: () => undefined,
        log: this.logger,
      };
      this.closers.push(pipeline.addProvider(spec));
    }
    for (const [node, { route = Object.keys(providers), ...rest }] of Object.entries(nodes)) {
      const outcome = (ok, msg) => record(ok ? this.succeeded : this.failed, msg, msg.sms);
      this.handles[node] = pipeline.addSendNode({ node, route, options: {}, ...rest }, { intact: () => true, outcome });
      this.closers.push(this.handles[node].close);
    }
    const listen = (what, hear) => this.closers.push(pipeline.listen(what, { provider: '', intact: () => true, hear }));
    listen('reports', (sms) => record(this.reports, sms, sms));
    if (this.hearsReplies) listen('replies', (sms) => record(this.inbound, sms));
    pipeline.endDeploy();
  }
}

/** Gives `keep(thing)`, which returns its argument and has it stopped after the test, newest first. */
function cleanUp() {
  const kept = [];
  afterEach(async () => {
    while (kept.length > 0) await kept.pop().stop();
  });
  return (thing) => {
    kept.push(thing);
    return thing;
  };
}

/** The providers, with these capabilities laid over their own, so that a test need not sit out a real wait. */
function withCapabilities(overrides) {
  return PROVIDERS.map((provider) => ({
    ...provider,
    create(settings, context) {
      const adapter = provider.create(settings, context);
      Object.assign(adapter.capabilities, overrides);
      return adapter;
    },
  }));
}

const numbered = (index) => `+34600${100000 + index}`;

module.exports = { Rig, cleanUp, numbered, withCapabilities };

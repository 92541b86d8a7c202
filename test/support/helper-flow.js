const path = require('node:path');
const helper = require('node-red-node-test-helper');
const manifest = require('../../package.json');
const { scratchDir } = require('./scratch');
const { until } = require('./wait');

const MODULES = Object.values(manifest['node-red'].nodes).map((file) => require(path.join('..', '..', file)));

const DEPLOY_EVENTS = ['flows:starting', 'flows:started', 'flows:stopping', 'runtime-event'];

/** Each load is a new runtime on the same emitter. Gives the function that removes what the modules then add to it. */
function listenerRemover(events) {
  const before = DEPLOY_EVENTS.flatMap((name) => events.listeners(name));
  return () => {
    for (const name of DEPLOY_EVENTS) {
      for (const listener of events.listeners(name)) if (!before.includes(listener)) events.off(name, listener);
    }
  };
}

/** A flow in node-red-node-test-helper, unloaded after each test of the enclosing suite. */
class HelperFlow {
  #heard = new Map();
  #started = [];
  #removeListeners;

  constructor() {
    afterEach(async () => {
      await helper.unload();
      this.#removeListeners?.();
      await Promise.all(this.#started.splice(0).map((server) => server.stop()));
    });
  }

  /** Starts a fake that is stopped after the test. */
  async serve(fake) {
    this.#started.push(await fake.start());
    return fake;
  }

  /**
   * `credentials` on a node are its credentials. A wire to an id that no node has ends in `heard(id)`, and so do
   * catchable errors, as `caught`.
   */
  async load(flow) {
    const nodes = [...flow, { id: 'catch', type: 'catch', wires: [['caught']] }];
    const ends = new Set(nodes.flatMap(({ wires = [] }) => wires.flat()));
    for (const { id } of nodes) ends.delete(id);
    const placed = [...nodes, ...[...ends].map((id) => ({ id, type: 'helper' }))].map((node) =>
      node.type === 'sms-provider' ? node : { z: 'tab', x: 0, y: 0, wires: [], ...node },
    );
    const credentials = Object.fromEntries(flow.map((node) => [node.id, { ...node.credentials }]));
    helper.init(require.resolve('node-red'), { userDir: scratchDir() });
    const first = (RED) => (this.#removeListeners = listenerRemover(RED.events));
    await helper.load([first, ...MODULES], [{ id: 'tab', type: 'tab' }, ...placed], credentials);
    this.#heard = new Map([...ends].map((id) => [id, []]));
    for (const id of ends) helper.getNode(id).on('input', (msg) => this.heard(id).push(msg));
  }

  node(id) {
    return helper.getNode(id);
  }

  heard(id) {
    return this.#heard.get(id);
  }

  /** Gives a node a message, and waits for `count` to come out of the flow. Each is given with `at`, where it ended. */
  async ask(id, msg, count = 1) {
    const tag = Math.random();
    this.node(id).receive({ ...msg, tag });
    const answers = () =>
      [...this.#heard].flatMap(([at, heard]) => heard.flatMap((each) => (each.tag === tag ? { ...each, at } : [])));
    // Most answers take a few turns, far less than one step of `until`.
    for (let turn = 0; turn < 10 && answers().length < count; turn++) await new Promise(setImmediate);
    await until(() => answers().length >= count, `${count} answers of "${id}"`);
    return count === 1 ? answers()[0] : answers();
  }

  /** Waits until a node shows this status. */
  shows(id, text) {
    const shown = () => this.#callsOf(id, 'status').at(-1)?.text;
    return until(
      () => shown() === text,
      () => `"${id}" to show ${text}, not ${shown()}`,
    );
  }

  /** What a node has logged as errors. */
  errors(id) {
    return this.#callsOf(id, 'error').map(String);
  }

  /** The helper's spies are shared by all nodes. */
  #callsOf(id, method) {
    const node = this.node(id);
    return node[method].getCalls().flatMap(({ thisValue, args }) => (thisValue === node ? [args[0]] : []));
  }
}

module.exports = { HelperFlow };

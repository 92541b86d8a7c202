const { smpp } = require('../../../dist/src/providers/smpp');
const { createAdapter, outbound } = require('../../support/adapter-harness');
const { FakeSmsc } = require('../../support/fake-smsc');
const { until } = require('../../support/wait');

const PHONE = '+34600000010';
const THREE_PARTS = 'Tank 7 level is falling. '.repeat(14);

/** Gives a suite servers and adapters that are stopped after each test. */
function useRig() {
  let started = [];
  afterEach(async () => {
    for (const each of started.reverse()) await each.stop();
    started = [];
  });

  async function server(options, Server = FakeSmsc) {
    const smsc = await new Server(options).start();
    started.push(smsc);
    return smsc;
  }

  /** An adapter for the server, not yet started. */
  function client(smsc, values, extras) {
    const { settings, credentials } = smsc.config();
    const made = createAdapter(smpp, { ...settings, ...credentials, reconnectSeconds: 0.01, ...values }, extras);
    const { adapter, health } = made;
    started.push(adapter);
    return {
      ...made,
      smsc,
      send: async (message) => (await adapter.send([outbound(message)]))[0],
      states: () => health.map(({ state }) => state),
      reach: (state) => until(() => health.at(-1)?.state === state && health.at(-1), `the link to be ${state}`),
    };
  }

  async function bound(values, options) {
    const rig = client(await server(options), values);
    rig.adapter.start();
    await rig.reach('up');
    return rig;
  }

  return { server, client, bound };
}

/** The named properties of an object. */
const pick = (object, ...names) => Object.fromEntries(names.map((name) => [name, object[name]]));

/** The properties of `actual` that `expected` has, for a partial comparison. */
const like = (actual, expected) => [pick(actual, ...Object.keys(expected)), expected];

module.exports = { useRig, like, PHONE, THREE_PARTS };

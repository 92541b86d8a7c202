const { alarmNodeStatus } = require('../../dist/nodes/alarm/status');
const { sendNodeStatus } = require('../../dist/nodes/send/status');
const catalogue = require('../../nodes/locales/en-US.json');

const RED = {
  _: (key, values) =>
    key
      .split('.')
      .reduce((texts, name) => texts[name], catalogue)
      .replace(/__(\w+)__/g, (_, name) => values[name]),
};
const worded = ({ fill, text }) => `${fill}: ${text.startsWith('status.') ? RED._(text) : text}`;

/** Presses Test connection in the form of a rig's provider. `changes` are what was typed over the deployed values. */
function testConnection(rig, id, changes) {
  const [fake, overrides] = rig.providers[id];
  const { settings, credentials } = fake.config();
  const values = { dailyLimit: 0, reconnectSeconds: 0.05, ...settings, ...credentials, ...overrides, ...changes };
  const spec = { id, kind: values.kind, values, tlsOptions: () => ({}), proxy: () => undefined, log: rig.logger };
  return rig.pipeline.operations.serve('testConnection', { id }, { form: { specOf: () => spec } });
}

/** What a person is shown of a rig's first provider: its card, its metric, the first send node, and a quiet alarm node. */
async function shown(rig) {
  const overview = await rig.editor.overview();
  const [node] = Object.keys(rig.nodes);
  const providers = Object.keys(rig.providers).map((id) => rig.status(id));
  const awaited = rig.pipeline.awaitedProvider(node);
  return {
    overview,
    card: overview.providers[0],
    isUp: /^sms_provider_up\S* (\d)/m.exec(await rig.query('metrics'))[1] === '1',
    send: worded(sendNodeStatus(RED, rig.handles[node].status())),
    alarm: worded(alarmNodeStatus(RED, { open: 0, waitingFor: [], providers, awaited })),
  };
}

module.exports = { shown, testConnection };

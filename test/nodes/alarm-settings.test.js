const assert = require('node:assert/strict');
const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { NEW_NODE } = require('../../dist/nodes/alarm/settings');
const { readSpec } = require('../../dist/nodes/alarm/spec');

const ROOT = join(__dirname, '../..');
const read = (more) => readSpec({ id: 'alarm', provider: 'main', steps: [{ to: '+34600000010' }], ...more });
const OFF = {
  failoverSeconds: 0,
  chatterSeconds: 0,
  confirmTaken: false,
  declineWords: [],
  firstCode: 1,
  needCode: false,
};
const newSettingsIn = ({ spec }) => Object.fromEntries(Object.keys(OFF).map((name) => [name, spec[name]]));

describe("The alarm node's settings", () => {
  it('are off in a saved node that lacks them', () => {
    assert.deepEqual(newSettingsIn(read()), OFF);
  });

  it('reach the plan', () => {
    assert.deepEqual(newSettingsIn(read({ ...NEW_NODE, firstCode: '2000', needCode: true })), {
      failoverSeconds: 10,
      chatterSeconds: 600,
      confirmTaken: true,
      declineWords: ['NO', 'PASS', 'PASO'],
      firstCode: 2000,
      needCode: true,
    });
  });

  it('name a first code that cannot be, and count from 1', () => {
    for (const firstCode of [0, 1.5, 1_000_000]) {
      const { spec, problems } = read({ firstCode });
      assert.equal(spec.firstCode, 1);
      assert.match(problems.join(), /"firstCode" must be a whole number from 1 to 999999/);
    }
  });

  it('name a word that is both accepted and declining, which then takes the alarm', () => {
    const { spec, problems } = read({ declineWords: 'NO, ¡Sí!' });
    assert.deepEqual(spec.declineWords, ['NO']);
    assert.match(problems.join(), /"¡Sí!" is both an accepted and a declining word/);
  });

  it('are those of a new node in every example and in the demo', () => {
    const files = [...readdirSync(join(ROOT, 'examples')).map((name) => `examples/${name}`), 'scripts/demo/flows.json'];
    const nodes = files.flatMap((file) => JSON.parse(readFileSync(join(ROOT, file), 'utf8')));
    const alarms = nodes.filter(({ type }) => type === 'sms-alarm');
    assert.ok(alarms.length >= 3);
    for (const node of alarms) assert.deepEqual(node, { ...node, ...NEW_NODE });
  });
});

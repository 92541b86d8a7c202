const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { FakeSmsc } = require('../support/fake-smsc');
const { needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { cleanUp } = require('../support/rig');
const { scratchDir } = require('../support/scratch');
const { until } = require('../support/wait');

const HOUR_MS = 3_600_000;
const MESSAGE = { to: '+34600000010', payload: 'Pump 3 stopped' };

describe('A real Node-RED whose clock is set while it runs', () => {
  needsNodeRed();
  const keep = cleanUp();

  /** Starts three days behind the time, with one message waiting for a provider that is down. */
  async function startBehind() {
    const file = path.join(scratchDir(), 'shift');
    const setClock = (shiftMs) => {
      fs.writeFileSync(`${file}.new`, String(shiftMs));
      fs.renameSync(`${file}.new`, file);
    };
    setClock(-72 * HOUR_MS);
    const smsc = keep(await new FakeSmsc().start());
    await smsc.stop();
    const flow = [
      providerNode('link', smsc, { reconnectSeconds: 0.05 }),
      { id: 'send', type: 'sms-send', provider: 'link', wires: [['sent'], ['failed']] },
      { id: 'ask', type: 'sms-send', provider: 'link', wait: 'reply', waitSeconds: 3, wires: [[], ['unanswered']] },
    ];
    const env = { NODE_OPTIONS: `--require ${require.resolve('../support/shifted-clock')}`, CLOCK_SHIFT_FILE: file };
    const red = keep(await NodeRed.start(flow, { env, settings: { runtimeState: { enabled: true } } }));
    const queued = async () => (await red.request('GET', 'sms-admin/overview')).body.queued;
    await red.inject('send', MESSAGE);
    await until(async () => (await queued()) === 1);
    return { red, smsc, setClock, queued };
  }

  it('follows a step that comes while the flows are stopped, and the store with them', async () => {
    const { red, smsc, setClock } = await startBehind();
    assert.equal((await red.request('POST', 'flows/state', { state: 'stop' })).status, 200);
    await until(() => !fs.existsSync(path.join(red.userDir, 'sms', 'store.db-wal')), 'the store to close');
    setClock(0);
    await smsc.start();
    await red.request('POST', 'flows/state', { state: 'start' });
    await until(() => red.heard('sent').length + red.heard('failed').length > 0, 'an output');
    assert.deepEqual([red.heard('sent').length, red.heard('failed')], [1, []]);
  });

  it('sends what came in while the clock was days behind, and ends a wait though it then goes back', async () => {
    const { red, smsc, setClock, queued } = await startBehind();
    setClock(0);
    assert.equal(await queued(), 1);
    await smsc.start();
    const [{ sms }] = await red.hear('sent');
    assert.ok(Math.abs(Date.now() - Date.parse(sms.queuedAt)) < HOUR_MS);

    await red.inject('ask', MESSAGE);
    await until(() => smsc.messages.length === 2);
    setClock(-HOUR_MS);
    assert.equal((await red.hear('unanswered'))[0].sms.error.code, 'timeout');
  });
});

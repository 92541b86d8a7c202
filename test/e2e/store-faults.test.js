const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { FakeSmsc } = require('../support/fake-smsc');
const { needs } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { cleanUp, numbered } = require('../support/rig');
const { until } = require('../support/wait');

const flowOn = (provider) => [
  provider,
  { id: 'send', type: 'sms-send', provider: provider.id, wires: [['sent'], ['failed']] },
  { id: 'unwired', type: 'sms-send', provider: provider.id, wires: [[], []] },
  { id: 'catch', type: 'catch', wires: [['caught']] },
  { id: 'complete', type: 'complete', scope: ['unwired'], wires: [['done']] },
];
const SANDBOX = { id: 'provider', type: 'sms-provider' };
const ALARM = { to: '+34600000010', payload: 'Alarm' };

describe('a store in trouble', () => {
  const keep = cleanUp();

  it('names a damaged file, fails each message visibly, and leaves the file as it is', async () => {
    const red = keep(new NodeRed());
    const file = path.join(red.userDir, 'sms', 'store.db');
    const rubbish = Buffer.from('This is no database. '.repeat(500));
    fs.mkdirSync(path.dirname(file));
    fs.writeFileSync(file, rubbish);
    await red.start(flowOn(SANDBOX));
    await red.inject('send', ALARM);
    await red.inject('unwired', ALARM);
    const [{ sms }] = await red.hear('failed');
    assert.equal(sms.error.code, 'store');
    assert.match(sms.error.message, /store\.db is damaged/);
    assert.equal((await red.hear('caught'))[0].sms.error.code, 'store');
    assert.deepEqual(red.heard('done'), []);
    assert.deepEqual(fs.readFileSync(file), rubbish);
    assert.equal(red.log.match(/is damaged/g).length, 1);
  });

  it('names a lock that another Node-RED holds, and takes over when that one ends', async () => {
    const first = keep(await NodeRed.start(flowOn(SANDBOX)));
    await first.inject('send', ALARM);
    await first.hear('sent');
    const second = keep(new NodeRed());
    fs.symlinkSync(path.join(first.userDir, 'sms'), path.join(second.userDir, 'sms'), 'junction');
    await second.start(flowOn(SANDBOX));
    await second.inject('send', ALARM);
    assert.match((await second.hear('failed'))[0].sms.error.message, /locked by another process/);

    await first.stop();
    await until(() => /The SMS store works again/.test(second.log));
    await second.inject('send', ALARM);
    await second.hear('sent');
  });

  describe('on a full disk', () => {
    needs('prlimit', () => spawnSync('prlimit', ['--version']).status === 0);

    it('refuses new messages by name, keeps the stored ones, and resumes by itself', async () => {
      const smsc = keep(await new FakeSmsc().start());
      await smsc.stop();
      const red = keep(await NodeRed.start(flowOn(providerNode('smsc', smsc, { reconnectSeconds: 0.01 }))));
      // Past this size no file of the process can grow, which is what a full disk does to the store.
      const limitFiles = (size) => execFileSync('prlimit', [`--pid=${red.child.pid}`, `--fsize=${size}:`]);
      limitFiles(600_000);
      let given = 0;
      await until(async () => {
        await red.inject('send', { to: numbered(given++), payload: 'Alarm' });
        return red.heard('failed').length > 0;
      });
      assert.match(red.heard('failed')[0].sms.error.message, /disk (is|may be) full/);

      limitFiles('unlimited');
      await red.inject('send', { to: numbered(given++), payload: 'Alarm' });
      await smsc.start();
      await until(() => red.heard('sent').length + red.heard('failed').length === given);
      const recipients = (probe) => red.heard(probe).map(({ sms }) => sms.to);
      assert.ok(recipients('sent').length > 1);
      assert.deepEqual(
        smsc.messages.map(({ to }) => to),
        recipients('sent'),
      );
      assert.equal(new Set([...recipients('sent'), ...recipients('failed')]).size, given);
    });
  });
});

const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { FakeSmsc } = require('../support/fake-smsc');
const { needs, needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { cleanUp, numbered } = require('../support/rig');
const { scratchDir } = require('../support/scratch');
const { until } = require('../support/wait');
const { runCommand } = require('../store/commands');
const { damageBacklog, fileIn } = require('../store/raw-file');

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
  needsNodeRed();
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

  /** A stopped Node-RED with `count` messages that wait for a server which is away. */
  async function withBacklog(count) {
    const smsc = keep(await new FakeSmsc().start());
    await smsc.stop();
    const red = keep(await NodeRed.start(flowOn(providerNode('smsc', smsc, { reconnectSeconds: 0.01 }))));
    await red.inject('unwired', { to: Array.from({ length: count }, (_, index) => numbered(index)), payload: 'Alarm' });
    await red.hear('done');
    await red.stop();
    await smsc.start();
    return { red, smsc, folder: path.join(red.userDir, 'sms') };
  }

  it('fails new messages while the backlog is damaged, logs that once, and resumes when it is salvaged', async () => {
    const { red, smsc, folder } = await withBacklog(200);
    await damageBacklog(folder);
    await red.start();
    await red.inject('send', ALARM, ALARM);
    assert.deepEqual(
      (await red.hear('failed', 2)).map(({ sms }) => sms.error.code),
      ['store', 'store'],
    );

    const lost = Number(
      /(\d+) messages are known to be lost/.exec(await runCommand('node-red-sms-salvage', [folder]))[1],
    );
    await until(() => smsc.messages.length === 200 - lost);
    assert.ok((await red.hear('caught', lost)).every(({ sms }) => sms.error.code === 'store'));
    await red.inject('send', ALARM);
    await red.hear('sent');
    assert.deepEqual(
      red.log.match(/SMS store \S+ is damaged|SMS store works again/g).map((line) => line.split(' ').at(-1)),
      ['damaged', 'again'],
    );
  });

  it('logs the loss of an emptied file, and resumes with no deploy when a damaged folder is moved away', async () => {
    const { red, folder } = await withBacklog(200);
    const whole = fs.readFileSync(fileIn(folder));
    fs.truncateSync(fileIn(folder), 0);
    await red.start();
    await until(() => /\[warn\].*store\.db is empty.*are lost/.test(red.log));
    await red.stop();

    fs.writeFileSync(fileIn(folder), whole);
    await damageBacklog(folder);
    await red.start();
    await until(() => /is damaged/.test(red.log));
    fs.renameSync(folder, `${folder}-damaged`);
    await until(() => /works again/.test(red.log));
    await red.inject('send', ALARM);
    await red.hear('sent');
  });

  it('logs the end of its thread, starts another, and ends the waits', async () => {
    const trigger = path.join(scratchDir(), 'end-the-thread');
    // A request that is no list makes the thread throw, as a bug would. `terminate` could strike inside a call to
    // libsql, which then aborts the whole process.
    const settingsSource = `threadEnder: void process.once('worker', (worker) =>
      setInterval(() => require('node:fs').existsSync(${JSON.stringify(trigger)}) && worker.postMessage(null), 20))`;
    const smsc = keep(await new FakeSmsc().start());
    const flow = flowOn(providerNode('smsc', smsc));
    Object.assign(flow[1], { wait: 'reply', waitSeconds: 3 });
    const red = keep(await NodeRed.start(flow, { settingsSource }));
    await red.inject('send', ALARM);
    await red.inject('unwired', ALARM);
    await red.hear('done');
    fs.writeFileSync(trigger, '');
    await until(
      () => /\[error\].*thread ended[^]*works again/.test(red.log),
      () => red.log,
    );
    assert.equal((await red.hear('failed'))[0].sms.error.code, 'timeout');
  });

  it('names a wrong sms.schema', async () => {
    const red = keep(await NodeRed.start(flowOn(SANDBOX), { settings: { sms: { schema: 'my-plant' } } }));
    await red.inject('send', ALARM);
    assert.match(
      (await red.hear('failed'))[0].sms.error.message,
      /settings\.js is wrong\. schema must be .*"my-plant"/,
    );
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

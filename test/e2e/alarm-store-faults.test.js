const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { Plant, steps } = require('../support/alarm-plant');
const { needs, needsNodeRed } = require('../support/needs');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');

const PUMP = { topic: 'pump3', payload: 'Pump 3 stopped' };
const ESCALATING = { steps: steps(['Ana', 0.3], ['Bo']), groupSeconds: 0 };

describe('Alarms while the store is in trouble, in a real Node-RED', () => {
  needsNodeRed();
  const keep = cleanUp();
  const fileOf = ({ red }) => path.join(red.userDir, 'sms', 'store.db');

  async function assertEscalatesAndIsTaken(desk) {
    await desk.give(PUMP);
    await desk.reads('Ana', /^ALARM \d+: Pump 3 stopped/);
    await desk.reads('Bo', /^ALARM \d+: Pump 3 stopped/);
    await desk.shows(/open, waiting for Bo \(store failing, alarms kept in memory\)$/);
    desk.reply('Bo', 'OK');
    const [{ alarm }] = await desk.hear('taken');
    assert.deepEqual([alarm.key, alarm.by.name], [PUMP.topic, 'Bo']);
    await desk.reads('Ana', /^Bo has taken/);
    assert.match(desk.red.log, /alarms are kept in memory/);
  }

  it('escalate and are taken with the file ruined, which is left as it is', async () => {
    const plant = keep(await Plant.start());
    const rubbish = Buffer.from('This is no database. '.repeat(500));
    fs.mkdirSync(path.dirname(fileOf(plant)));
    fs.writeFileSync(fileOf(plant), rubbish);
    await assertEscalatesAndIsTaken(await plant.run(ESCALATING));
    assert.deepEqual(fs.readFileSync(fileOf(plant)), rubbish);
  });

  it('escalate and are taken with the file read-only', async () => {
    const plant = keep(await Plant.start());
    const desk = await plant.run(ESCALATING);
    await desk.give({ reset: true });
    await plant.red.stop();
    // Permissions do not hold root back. SQLite also opens a file read-only if its header asks for a newer writer.
    fs.writeFileSync(fileOf(plant), fs.readFileSync(fileOf(plant)).fill(3, 18, 19));
    fs.chmodSync(fileOf(plant), 0o444);
    await plant.red.start();
    await assertEscalatesAndIsTaken(desk);
    assert.match(plant.red.log, /cannot be opened for writing/);
  });

  describe('on a full disk', () => {
    needs('prlimit', () => spawnSync('prlimit', ['--version']).status === 0);

    it('escalate and are taken, and an open one is in the file once there is room', async () => {
      const plant = keep(await Plant.start());
      const { red } = plant;
      const desk = await plant.run(ESCALATING);
      await desk.give({ topic: 'door', payload: 'Door open' });
      await desk.reads('Bo', /Door open/);
      const limitFiles = (size) => execFileSync('prlimit', [`--pid=${red.child.pid}`, `--fsize=${size}:`]);
      // No file of the process can then be written past this size. The store is larger, and the probes' file is not.
      limitFiles(32_768);
      await assertEscalatesAndIsTaken(desk);

      await desk.give({ topic: 'fire', payload: 'Fire' });
      await desk.reads('Bo', /^ALARM \d+: Fire/);
      limitFiles('unlimited');
      await until(() => /kept in memory are in the SMS store again/.test(red.log));
      await red.stop();
      await red.start();
      desk.reply('Ana', 'OK ALL');
      assert.deepEqual((await desk.hear('taken', 3)).map(({ topic }) => topic).sort(), ['door', 'fire', 'pump3']);
    });
  });
});

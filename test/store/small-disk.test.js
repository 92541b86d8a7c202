const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { systemClock } = require('../../dist/src/common/clock');
const { ClockWatch } = require('../../dist/src/store/engine/clock-watch');
const { EmbeddedStore } = require('../../dist/src/store/sqlite/embedded-store');
const { scratchDir } = require('../support/scratch');
const { Client, SETTINGS } = require('./client');
const { fileIn } = require('./raw-file');

const MIB = 1024 * 1024;
const DISK = 12 * MIB;

/** The store runs in this thread, where `statfs` can tell of a small disk without the right to mount one. */
describe('An embedded store with 12 MB of disk', () => {
  const { statfsSync } = fs;
  let folder;
  let sms;
  let warnings;
  let peak;
  let taken;
  const sizeOf = (file) => fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  const logBytes = () => sizeOf(`${fileIn(folder)}-wal`);
  const used = () => fs.readdirSync(folder).reduce((sum, name) => sum + sizeOf(path.join(folder, name)), taken);

  beforeEach(() => {
    [folder, warnings, peak, taken] = [scratchDir(), [], { log: 0, used: 0 }, 0];
    fs.statfsSync = () => {
      peak = { log: Math.max(peak.log, logBytes()), used: Math.max(peak.used, used()) };
      return { bsize: 1, blocks: DISK, bfree: DISK - used(), bavail: DISK - used() };
    };
    const warn = (text) => warnings.push(text);
    sms = new Client((listener) =>
      EmbeddedStore.open({ ...SETTINGS, location: folder }, { ...listener, warn }, new ClockWatch(systemClock)),
    );
  });
  afterEach(() => {
    fs.statfsSync = statfsSync;
    return sms.store.close();
  });

  it('keeps its log small, and folds it in when something else takes the space', async () => {
    for (let count = 0; count < 200; count++) await sms.send();
    assert.ok(peak.log > MIB / 2 && peak.log < 1.5 * MIB, `${peak.log}`);
    taken = DISK - used() - MIB / 2;
    await sms.waiting();
    assert.equal(logBytes(), 0);
  });

  it('refuses new messages while it still has the room to send all that it took', async () => {
    let stored = 0;
    const fill = async () => {
      for (;;) stored += (await sms.addMany(200)).length;
    };
    await assert.rejects(fill(), { code: 'store', message: /disk is full/ });
    await assert.rejects(sms.addMany(200), { code: 'store' });
    assert.ok(stored > 5000, `${stored}`);
    const accept = ({ seq }) => ({ kind: 'accepted', ids: [`provider-id-${seq}`] });
    while ((await sms.attempt(accept, { maxMarked: 200 })).length > 0) await sms.events();
    assert.equal((await sms.outcomes()).length, stored);
    assert.ok(peak.used < DISK, `${peak.used}`);
    assert.deepEqual([warnings.length, sms.healths], [1, []]);
  });
});

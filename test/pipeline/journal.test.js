const assert = require('node:assert/strict');
const { SmsError } = require('../../dist/src/common/errors');
const journal = require('../../dist/src/pipeline/operations/journal');
const { readStoreOptions } = require('../../dist/src/store/options');
const { withoutAlarms } = require('../store/alarms/desk');
const { onBothEngines } = require('../store/engines');
const { cleanUp } = require('../support/rig');
const { AlarmRig } = require('./alarm-rig');

onBothEngines("The alarms' journal", () => {
  withoutAlarms();
  for (const chapter of ['keeping', 'search', 'month']) describe(chapter, require(`./journal/${chapter}`));
});

describe("The alarms' journal in a pipeline", () => {
  const keep = cleanUp();

  it('has a setting that is checked like the retention of messages', () => {
    const read = (alarmRetentionDays) => readStoreOptions({ sms: { alarmRetentionDays } }).alarmRetentionDays;
    assert.deepEqual([undefined, '30', 0].map(read), [400, 30, 0]);
    for (const wrong of [-1, 'long', 40_000]) assert.throws(() => read(wrong), /settings.js.*alarmRetentionDays/);
  });

  it('answers queries and the route, and in memory does what it can and refuses the rest', async () => {
    const rig = keep(new AlarmRig().start({ only: { kind: 'sandbox' } }));
    const { operations } = rig.pipeline;
    const { parts } = operations;
    const { team } = rig.plan;
    for (const key of ['pump', 'tank']) await rig.raise(key);
    assert.equal((await rig.query('alarmReport', 'thisMonth')).length, 2);
    const { alarms } = await operations.serve('alarms', { key: 'p*', active: 'true' }, {});
    assert.deepEqual(
      alarms.map(({ key }) => key),
      ['pump'],
    );

    rig.storeFault = new SmsError('store', 'The disk is failing.');
    await rig.send().catch(() => undefined);
    await rig.inMemory();
    await rig.raise('valve');
    await rig.alarm.clear('valve');
    const unseen = async () => (await journal.needingAttention(parts, team)).alarms.filter((alarm) => alarm.unseen);
    const [{ id }] = await unseen();
    await journal.markSeen(parts, [id], 'Ana');
    assert.deepEqual(await unseen(), []);
    for (const refused of [
      () => journal.journalPage(parts, team, {}),
      () => journal.journalCsv(parts, team, {}).next(),
      () => rig.query('alarmReport', {}),
    ])
      await assert.rejects(refused, { code: 'store', message: /journal cannot be read/ });

    rig.storeFault = undefined;
    await rig.inMemory(false);
    assert.equal((await journal.teamAlarms(parts, team, [id]))[0].seenBy, 'Ana');
    assert.deepEqual(
      (await rig.query('alarmReport', {})).map(({ count }) => count),
      [1, 1, 1],
    );
  });
});

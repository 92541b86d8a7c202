const assert = require('node:assert/strict');
const { newId } = require('../../../dist/src/common/id');
const { keys } = require('../../store/alarms/desk');
const { DAY, HOUR, MINUTE } = require('../../store/data');
const { OTHERS, rule } = require('./reader');

module.exports = () => {
  rule(
    "keeps a record, its story and its team for 400 days, and the flow's message for 7",
    async (desk, reader, sms) => {
      await desk.command(desk.raiseOf('pump', { origin: '{"private":1}', filled: { '{{to}}': 'private' } }));
      await desk.send();
      await desk.take('pump', 'Ana');
      await desk.clear('pump');
      const [alarm] = await desk.list();
      await sms.pass(8 * DAY);
      await sms.store.setAlarmPlans([]);
      for (const table of ['alarms', 'alerts', 'alarm_plans']) assert.deepEqual(await desk.rows(table), []);
      assert.doesNotMatch(JSON.stringify(await desk.rows('old_alarms')), /private/);
      await sms.pass(392 * DAY - 1);
      assert.deepEqual(await reader.query('alarms'), [alarm]);
      assert.deepEqual(await reader.board('teamAlarms', [alarm.id]), [alarm]);
      await sms.store.setAlarmPlans([{ ...desk.plan, team: OTHERS }]);
      assert.deepEqual(await reader.keys({ team: 'others' }), ['pump']);
      await sms.pass(HOUR);
      for (const table of ['journal', 'old_alarms']) assert.deepEqual(await desk.rows(table), []);
    },
  );

  for (const days of [0, 3]) {
    rule(`keeps a record as long as its messages when the setting is ${days}`, async (desk, reader, sms) => {
      sms.settings.alarmRetentionDays = days;
      await desk.raise('pump');
      await desk.clear('pump');
      await sms.pass(7 * DAY - 1);
      assert.deepEqual(await reader.keys(), ['pump']);
      await sms.pass(HOUR);
      for (const table of ['alarms', 'journal', 'old_alarms']) assert.deepEqual(await desk.rows(table), []);
    });
  }

  rule('lets an alarm lapse that never clears', async (desk, reader, sms) => {
    await desk.raise('pump');
    await desk.send();
    for (let step = 0; step < 3; step++) await sms.pass(5 * MINUTE).then(() => desk.send());
    await sms.pass(8 * DAY);
    const [{ state, open, lapsed }] = await desk.list();
    assert.deepEqual([state, open, lapsed, await reader.attention()], ['unanswered', false, true, []]);
    assert.deepEqual(await desk.raise('pump'), ['done']);
  });

  rule('leaves old alarms alone at a step of the clock and at a start', async function (desk, reader, sms) {
    await desk.raise('old');
    await desk.clear('old');
    await sms.pass(8 * DAY);
    await desk.raise('new');
    const old = await desk.rows('old_alarms');
    this.engine.statements.clear();
    await sms.stepClock(-2 * HOUR);
    await sms.restart();
    await sms.store.exportAlarms(500);
    const reads = [...this.engine.statements.keys()].filter((sql) => /FROM (old_alarms|journal)/.test(sql));
    assert.deepEqual(
      reads.filter((sql) => !/LIMIT 1\)|AMONG/.test(sql)),
      [],
    );
    assert.deepEqual(await desk.rows('old_alarms'), old);
    assert.deepEqual(await reader.keys({ since: sms.now, until: sms.now + 1 }), ['new']);
    assert.equal((await desk.rows('journal')).length, 2);
  });

  rule('counts an alarm once that comes back from memory with another time', async (desk, reader, sms) => {
    await desk.raise('pump');
    const snapshot = await sms.store.exportAlarms(500);
    snapshot.alarms[0].alarm.raisedAt -= HOUR;
    await sms.store.importAlarms([], snapshot);
    assert.equal((await reader.query('alarmReport'))[0].count, 1);
  });

  for (const retentionDays of [7, 1]) {
    rule(`shows what cleared untaken until it is seen, keeping ${retentionDays} days`, async (desk, reader, sms) => {
      sms.settings.retentionDays = retentionDays;
      const silence = (key, lastsMs) => sms.store.addSilence({ id: newId(), key, by: 'Ana', lastsMs });
      await desk.raise('missed', 'ignored', 'taken', 'told, then muted');
      await desk.send();
      await desk.take('taken');
      await silence('*muted', HOUR);
      await desk.raise('muted');
      await desk.with({ delaySeconds: 60 }).raise('brief');
      await desk.clear('missed', 'ignored', 'taken', 'told, then muted', 'muted', 'brief');
      await desk.with({ delaySeconds: 0, clearDelaySeconds: 2 * 3600 }).raise('tested while muted');
      await desk.clear('tested while muted');
      await sms.pass(HOUR);
      await sms.pass(2 * DAY);
      await desk
        .with({ steps: [{ to: 'Ana', waitSeconds: 30 * 86400 }], rearmSeconds: 30 * 86400 })
        .raise('open', 'held');
      await desk.take('held');
      assert.deepEqual(await reader.attention(), ['open', 'held', 'told, then muted', 'ignored', 'missed']);

      const ids = (await desk.list()).filter(({ key }) => key !== 'ignored').map(({ id }) => id);
      for (const name of ['Bo', 'Cy']) await reader.see(ids, name);
      assert.deepEqual(await reader.attention(), ['open', 'held', 'ignored']);
      const [[missed], [taken]] = await Promise.all(['missed', 'taken'].map((key) => reader.query('alarms', { key })));
      assert.deepEqual([missed.unseen, missed.seenBy, taken.seenBy], [true, 'Bo', undefined]);
      assert.deepEqual(missed.story.at(-1), { at: new Date(sms.now).toISOString(), event: 'seen', who: ['Bo'] });
      await sms.pass(5 * DAY);
      assert.deepEqual(await reader.attention(), ['open', 'held']);
      assert.equal((await desk.rows('alarms')).length, 2, 'Being seen does not prolong the retention');
    });
  }

  rule('shows the latest 100 of those, and says that there are more', async (desk, reader) => {
    await desk.raise(...keys(101));
    await desk.clear(...keys(101));
    const { alarms, isCut } = await reader.board('needingAttention');
    assert.deepEqual([alarms.length, alarms[0].key, 'story' in alarms[0], isCut], [100, 'k101', false, true]);
  });
};

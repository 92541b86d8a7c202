const assert = require('node:assert/strict');
const { WORDING } = require('../../dist/src/alarm/wording');
const { SmsError } = require('../../dist/src/common/errors');
const { RunningClock } = require('../support/clock');
const { FakeInfobip } = require('../support/fake-infobip');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');
const { AlarmRig, headsAt, texted } = require('./alarm-rig');

describe("An alarm node and its team's board", () => {
  const keep = cleanUp();

  async function start() {
    const fake = keep(await new FakeInfobip().start());
    const wording = { ...WORDING.en, alertText: '{{code}} {{link}}' };
    const clock = new RunningClock();
    const rig = keep(new AlarmRig({ wording }, { clock })).start({ only: [fake, { from: 'Plant' }] });
    const { pipeline } = rig;
    const deployBoard = (url) => {
      pipeline.beginDeploy();
      pipeline.alarms.boards.set('board', { team: 'team', url });
      pipeline.endDeploy();
    };
    return { clock, fake, rig, pipeline, deployBoard };
  }

  it('say why the link is blank', async () => {
    const { fake, rig, deployBoard } = await start();
    deployBoard('');
    await rig.raise('pump');
    await texted(fake, 'Ana: 1');
    assert.equal((await rig.reaches('pump', 'raised')).link, undefined);
    assert.match(rig.problems[0], /^{{link}} is left blank in the texts, because the team has no board/);
    assert.match(rig.problems[1], /because the team's board has no public address/);
  });

  it('link an open alarm to a board that is deployed later, and by itself', async () => {
    const { clock, fake, rig, pipeline, deployBoard } = await start();
    deployBoard('http://old/b');
    await rig.raise('pump');
    const { id, link } = await rig.reaches('pump', 'raised');
    await until(() => headsAt(fake).length === 1);
    await rig.drained();
    deployBoard('http://new/b');
    await until(async () => (await pipeline.store.alarmPlan('alarm')).boardUrl === 'http://new/b');
    clock.jump(300_000);
    await until(() => headsAt(fake).length === 2);
    assert.deepEqual(
      [link, ...headsAt(fake)],
      [`http://old/b#${id}`, `Ana: 1 http://old/b#${id}`, `Bo: 1 http://new/b#${id}`],
    );
  });

  it('keep the link of an alarm that comes while the board is being replaced', async () => {
    const { fake, rig, pipeline, deployBoard } = await start();
    deployBoard('http://pi/b');
    pipeline.beginDeploy();
    pipeline.alarms.boards.clear();
    await rig.raise('pump');
    deployBoard('http://pi/b');
    await texted(fake, `Ana: 1 http://pi/b#${(await rig.reaches('pump', 'raised')).id}`);
  });

  it("keep a team's silence to that team, also in memory", async () => {
    const { fake, rig, pipeline } = await start();
    const { silences } = pipeline.alarms;
    await silences.add({ key: 'pump', team: 'team', minutes: 5, by: 'Ana' });
    rig.storeFault = new SmsError('store', 'The disk is failing.');
    await rig.send().catch(() => undefined);
    await rig.inMemory();
    const other = await silences.add({ key: 'tank', team: 'other', minutes: 5, by: 'Ana' });
    for (const key of ['pump', 'tank']) await rig.raise(key);
    await until(() => headsAt(fake).length === 1);
    const silenced = (await rig.query('alarms')).filter(({ silencedUntil }) => silencedUntil);
    assert.deepEqual([silenced.map(({ key }) => key), other.team], [['pump'], 'other']);
    assert.deepEqual(await rig.query('unsilence', other), { ended: 1 });
  });
});

const assert = require('node:assert/strict');
const { stepsOf } = require('../store/alarms/desk');
const { nextNoon, RunningClock } = require('../support/clock');
const { FakeModem } = require('../support/fake-modem');
const { FakeSmsc } = require('../support/fake-smsc');
const { FakeVonage } = require('../support/fake-vonage');
const { cleanUp } = require('../support/rig');
const { AlarmRig, headsAt, texted } = require('./alarm-rig');

describe('An alarm in the pipeline', () => {
  const keep = cleanUp();
  const start = (plan, providers) =>
    keep(
      new AlarmRig({ steps: stepsOf('Ana', 'Bo'), ...plan }, { clock: new RunningClock(nextNoon()) }).start(providers),
    );
  const storyOf = async (rig) =>
    (await rig.query('alarms', {}))[0].story.map(({ event, cause }) => [event, cause].join(' ').trim());

  it('goes by the modem when Vonage accepts its text and then reports that there is no credit', async () => {
    const [vonage, modem] = [keep(await new FakeVonage().start()), keep(await new FakeModem().start())];
    const rig = start(
      {},
      { vonage: [vonage, { from: 'Plant', publicUrl: 'http://127.0.0.1:9' }], modem: [modem, { from: '' }] },
    );
    await Promise.all([rig.ready('vonage'), rig.ready('modem')]);
    await rig.raise('pump');
    const { id, providerId } = await rig.until(async () => (await rig.records()).find(({ sentAt }) => sentAt));
    const status = {
      message_uuid: providerId,
      client_ref: id,
      status: 'rejected',
      channel: 'sms',
      error: { title: 1070 },
    };
    const call = { endpoint: 'dlr', query: '', contentType: 'application/json', method: 'POST', headers: {} };
    const answer = await rig.pipeline.answerWebhook('vonage', { ...call, body: Buffer.from(JSON.stringify(status)) });
    assert.equal(answer.status, 200, answer.text);
    await texted(modem, 'Ana: ALARM 1: pump');
    assert.deepEqual([headsAt(vonage).length, rig.changes.length], [1, 1]);
  });

  it('gets through when another key has been raised and cleared until the daily limit is spent', async () => {
    const smsc = keep(await new FakeSmsc().start());
    const rig = start({ steps: stepsOf('Ana') }, { only: [smsc, { from: 'Plant', dailyLimit: 4, alarmReserve: 8 }] });
    const isIdle = async () => (await rig.waiting()) === 0;
    for (let flap = 0; flap < 12; flap++) {
      await rig.raise('pump');
      await rig.until(async () => (await isIdle()) || rig.clock.jump(100));
      await rig.alarm.clear('pump');
      await rig.until(async () => (await isIdle()) || rig.clock.jump(100));
    }
    await rig.raise('fire');
    await rig.until(() => headsAt(smsc).includes('Ana: ALARM 13: fire') || rig.clock.jump(100));
    assert.deepEqual(headsAt(smsc).slice(4), ['Ana: ALARM 3: pump', 'Ana: ALARM 4: pump', 'Ana: ALARM 13: fire']);
  });

  /** Raises an alarm whose text cannot leave, and then stops the flows. */
  async function stopWithText() {
    const smsc = keep(await new FakeSmsc().start());
    const rig = start({}, { only: [smsc, { from: 'Plant' }] });
    await rig.query('pause', { provider: 'only' });
    await rig.raise('pump');
    await rig.send();
    await rig.stop();
    return { rig, smsc };
  }

  it('keeps its text when all messages are cancelled while the flows are stopped', async () => {
    const { rig, smsc } = await stopWithText();
    assert.equal(await rig.editor.cancelAll(), 1);
    await rig.deploy();
    await rig.query('resume', { provider: 'only' });
    await texted(smsc, 'Ana: ALARM 1: pump');
  });

  it('says that its flow is disabled, and logs that nothing has left', async () => {
    const { rig } = await stopWithText();
    keep({ stop: rig.pipeline.retain() });
    rig.pipeline.endDeploy(true, { isDisabled: () => true, idsOf: () => [], hasDisabled: true });
    await rig.until(async () => (await storyOf(rig)).includes('held disabled') || rig.clock.jump(100));
    await rig.until(
      () => rig.log.some((line) => /^error: No text about the alarm 1 .*disabled/.test(line)) || rig.clock.jump(1000),
    );
    assert.ok(!(await storyOf(rig)).includes('alerted') && !rig.log.some((line) => line.includes('was deleted')));
  });

  it('is pointed out in the log, once, when a copy has replaced its node', async () => {
    const smsc = keep(await new FakeSmsc().start());
    const rig = start({}, { only: [smsc, { from: 'Plant' }] });
    await rig.raise('pump');
    await rig.alarm.take('pump', 'Eva');
    rig.plan.node = 'copy';
    const warnings = () => rig.log.filter((line) => /node alarm was deleted, and 1 of its alarms.*sidebar/.test(line));
    await rig.deploy();
    await rig.until(() => warnings().length > 0);
    await rig.deploy();
    await rig.drained();
    assert.equal(warnings().length, 1);
  });

  it('lets go of its message once it has been replaced', async () => {
    const smsc = keep(await new FakeSmsc().start());
    const rig = start({ rearmSeconds: 0 }, { only: [smsc, { from: 'Plant' }] });
    const { kept } = rig.pipeline.parts.live;
    await rig.alarm.raise({ key: 'pump', text: 'pump', msg: { at: new Date(0) } });
    await rig.alarm.take('pump', 'Eva');
    assert.equal(kept.size, 1);
    await rig.raise('pump');
    await rig.until(() => kept.size === 0);
  });
});

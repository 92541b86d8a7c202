const assert = require('node:assert/strict');
const { Window } = require('../../../dist/src/providers/smpp/link/window');
const { until } = require('../../support/wait');
const { like, THREE_PARTS, useRig } = require('./rig');

const secondPart = (submit) => submit.position?.[2] === 2;

describe('SMPP: the parts of a long message', () => {
  const { bound, server } = useRig();

  /** Sends a text of which only the first part is accepted. */
  async function firstPartOnly({ smsc, send }) {
    smsc.fail({ status: 0x58, when: secondPart });
    return (await send({ text: THREE_PARTS })).progress;
  }

  /** When a window with this gap writes each frame of these messages, if its timers ring `lateMs` late. */
  function writeTimes(gapMs, partCounts, lateMs = 0) {
    const window = new Window(1000, gapMs);
    for (const count of partCounts)
      window.add(
        Array.from({ length: count }, () => Buffer.alloc(16)),
        () => {},
      );
    const times = [];
    for (let now = 1000; window.canWrite;) {
      const output = [];
      const waitMs = window.fill(output, () => 1, now);
      times.push(...output.map(() => now - 1000));
      now += waitMs + lateMs;
    }
    return times;
  }

  it('leaves a gap after each part, and none between whole messages, which the outbox spaces', () => {
    assert.deepEqual(writeTimes(500, [1, 1, 4, 1, 1]), [0, 0, 0, 500, 1000, 1500, 2000, 2000]);
    assert.deepEqual(writeTimes(0, [4, 1]), [0, 0, 0, 0, 0]);
  });

  it('keeps the rate when timers are a little late, and does not catch up in a burst after a stall', () => {
    assert.deepEqual(writeTimes(50, [4], 1), [0, 51, 101, 151]);
    assert.deepEqual(writeTimes(50, [3], 200), [0, 250, 500]);
  });

  it('paces the parts by the rate', async () => {
    const { smsc, send } = await bound({ rate: 5 });
    const start = performance.now();
    assert.equal((await send({ text: THREE_PARTS })).kind, 'accepted');
    smsc.submits.forEach(({ at }, index) => assert.ok(at - start >= index * 200, `part ${index + 1} came early`));
    assert.equal(smsc.messages[0].text, THREE_PARTS);
  });

  it('stops between two parts without waiting for the gap, and keeps the progress', async () => {
    const { smsc, adapter, send } = await bound({ rate: 0.001 });
    const sending = send({ text: THREE_PARTS });
    await until(() => smsc.submits.length === 1);
    await adapter.stop();
    assert.deepEqual((await sending).progress.ids, [smsc.submits[0].id, null, null]);
  });

  it('sends all parts again after a move to the backup host', async () => {
    const backup = await server();
    const rig = await bound({ window: 1, backupHost: `127.0.0.1:${backup.port}` });
    const progress = await firstPartOnly(rig);
    await rig.smsc.stop();
    await until(() => backup.binds.length === 1 && rig.adapter.link.state().state === 'bound');
    const { ids } = await rig.send({ text: THREE_PARTS, progress });
    assert.deepEqual(...like(backup.messages[0], { text: THREE_PARTS, providerIds: ids }));
  });

  for (const [when, change, sent] of [
    ['after a minute', ({ at }) => ({ at: at - 60_000 }), 2],
    ['after ten minutes', ({ at }) => ({ at: at - 600_000 }), 3],
    ['after the clock went back an hour', ({ at }) => ({ at: at + 3_600_000 }), 3],
    ['when the progress names no server or time', () => ({ place: undefined, at: undefined }), 3],
    ['when the progress does not fit the parts', () => ({ ids: ['a', null] }), 3],
  ]) {
    it(`sends ${sent} of three parts ${when}`, async () => {
      const rig = await bound({ window: 1 });
      const progress = await firstPartOnly(rig);
      const { ids } = await rig.send({ text: THREE_PARTS, progress: { ...progress, ...change(progress) } });
      assert.equal(rig.smsc.submits.length, 2 + sent);
      assert.deepEqual(
        rig.smsc.messages.map(({ text, providerIds }) => [text, providerIds]),
        [[THREE_PARTS, ids]],
      );
    });
  }

  it('counts the gap from the last part that was accepted, not from the last try', async () => {
    const rig = await bound({ window: 1 });
    const progress = { ...(await firstPartOnly(rig)), at: Date.now() - 60_000 };
    rig.smsc.fail({ status: 0x58 });
    assert.deepEqual((await rig.send({ text: THREE_PARTS, progress })).progress, progress);
    rig.smsc.fail({ status: 0x58, when: (submit) => !secondPart(submit) });
    assert.ok((await rig.send({ text: THREE_PARTS, progress })).progress.at >= progress.at + 60_000);
  });

  it('says when one receipt speaks for all parts', async () => {
    const [each, one] = [await bound(), await bound({ partReceipts: 'one' })];
    assert.equal((await each.send({ text: THREE_PARTS })).oneReport, undefined);
    assert.equal((await one.send({ text: THREE_PARTS })).oneReport, true);
  });

  it('counts a part that was accepted without an id as sent', async () => {
    const { smsc, send } = await bound({ window: 1 });
    smsc.fail({ id: '' });
    const progress = await firstPartOnly({ smsc, send });
    const { ids } = await send({ text: THREE_PARTS, progress });
    assert.deepEqual(ids, ['', smsc.submits[2].id, smsc.submits[3].id]);
  });
});

const assert = require('node:assert/strict');
const { until } = require('../../support/wait');
const { like, THREE_PARTS, useRig } = require('./rig');

const part = (number) => (submit) => submit.position?.[2] === number;
const numbered = (count) => Array.from({ length: count }, (_, index) => `message ${index}`);

describe('SMPP: the window and outcomes', () => {
  const { bound } = useRig();

  it('counts parts in the window, and keeps their order', async () => {
    const { smsc, send, adapter } = await bound({ window: 4 }, { latencyMs: 5, window: 4 });
    assert.deepEqual(...like(adapter.capabilities, { batchSize: 1, concurrency: 4, ordered: true, doubtSeconds: 0 }));
    const texts = numbered(20).map((text, index) => (index % 3 ? text : text + THREE_PARTS));
    const outcomes = await Promise.all(texts.map((text) => send({ text })));
    assert.deepEqual(
      smsc.messages.map(({ text, providerIds }) => [text, providerIds]),
      texts.map((text, index) => [text, outcomes[index].ids]),
    );
    assert.equal(smsc.counts.mostUnanswered, 4);
  });

  it('matches responses that come out of order', async () => {
    const { smsc, send } = await bound();
    smsc.fail({ delayMs: 30, when: part(1) });
    assert.deepEqual((await send({ text: THREE_PARTS })).ids, smsc.messages[0].providerIds);
  });

  it('spreads messages over its sessions, each message on one', async () => {
    const { smsc, send, adapter } = await bound({ sessions: 3, window: 2 }, { latencyMs: 5 });
    assert.deepEqual(...like(adapter.capabilities, { concurrency: 6, ordered: false }));
    await until(() => adapter.link.state().binds === 3);
    await Promise.all(numbered(6).map((text) => send({ text: text + THREE_PARTS })));
    const bindOf = (id) => smsc.submits.find((submit) => submit.id === id).bind;
    const binds = smsc.messages.map(({ providerIds }) => [...new Set(providerIds.map(bindOf))].join());
    assert.deepEqual(binds.sort(), ['1', '1', '2', '2', '3', '3']);
  });

  for (const status of [0x58, 0x14]) {
    it(`stops writing at status ${status}, and later sends only the missing parts`, async () => {
      const { smsc, send } = await bound({ window: 1 });
      smsc.fail({ status, when: part(2) });
      const [long, behind] = await Promise.all([send({ text: THREE_PARTS }), send()]);
      assert.deepEqual(...like(long, { kind: 'refused', retry: true, failover: true, unwritten: undefined }));
      assert.deepEqual(long.progress.ids, [smsc.submits[0].id, null, null]);
      assert.deepEqual(...like(behind, { kind: 'refused', retry: true, failover: true, unwritten: true }));
      assert.deepEqual([long.error.code, behind.error.code], ['throttled', 'throttled']);
      assert.equal(smsc.submits.length, 2);

      const again = await send({ text: THREE_PARTS, progress: JSON.parse(JSON.stringify(long.progress)) });
      assert.equal(smsc.submits.length, 4);
      assert.deepEqual(...like(smsc.messages[0], { text: THREE_PARTS, providerIds: again.ids }));
    });
  }

  it('starts afresh when earlier progress does not fit the parts', async () => {
    const { smsc, send } = await bound();
    await send({ text: THREE_PARTS, progress: { reference: 1, ids: ['a', null] } });
    assert.equal(smsc.messages[0].text, THREE_PARTS);
  });

  it('tells faults of the message from those that another try or provider could mend', async () => {
    const { smsc, send } = await bound();
    for (const [fault, code, retry, failover] of [
      [{ status: 0x0b }, 'invalid_recipient', false, false],
      [{ status: 0x01 }, 'too_long', false, false],
      [{ status: 0x0a }, 'invalid_sender', false, true],
      [{ status: 0x08 }, 'provider_error', true, true],
      [{ status: 0xff }, 'provider_error', false, true],
      [{ status: 0x4ab }, 'provider_error', false, true],
      [{ status: 0x58, nack: true }, 'throttled', true, true],
    ]) {
      smsc.fail(fault);
      const outcome = await send();
      assert.deepEqual(...like(outcome, { kind: 'refused', retry, failover, unwritten: undefined }));
      assert.deepEqual([outcome.error.code, Number(outcome.error.providerCode)], [code, fault.status]);
    }
  });

  it('never takes a generic_nack for success', async () => {
    const { smsc, send } = await bound();
    smsc.fail({ nack: true, handled: false });
    assert.equal((await send()).kind, 'refused');
  });

  it('does not pay for the rest of a message whose part was refused for good', async () => {
    const { smsc, send } = await bound({ window: 1 });
    smsc.fail({ status: 0x0b });
    const [long, next] = await Promise.all([send({ text: THREE_PARTS }), send()]);
    assert.deepEqual([long.error.code, long.progress, next.kind], ['invalid_recipient', undefined, 'accepted']);
    assert.equal(smsc.submits.length, 2);
  });

  it('on a lost link, is in doubt only about what was written', async () => {
    const { smsc, send, reach } = await bound({ window: 1 });
    smsc.fail({ reset: true, handled: false, when: part(2) });
    const [long, behind] = await Promise.all([send({ text: THREE_PARTS }), send()]);
    assert.deepEqual([long.kind, long.error.code], ['doubt', 'in_doubt']);
    assert.deepEqual(long.progress.ids, [smsc.submits[0].id, null, null]);
    assert.deepEqual(...like(behind, { kind: 'refused', retry: true, unwritten: true }));

    await reach('up');
    await send({ text: THREE_PARTS, progress: long.progress });
    assert.deepEqual(
      smsc.messages.map(({ text }) => text),
      [THREE_PARTS],
    );
  });

  it('is in doubt about one unanswered message, frees its slot and keeps a link that is alive', async () => {
    const { smsc, send, states } = await bound({ window: 1, timeoutSeconds: 1, keepAliveSeconds: 0.05 });
    smsc.fail({ silent: true });
    const [first, second] = await Promise.all([send(), send()]);
    assert.deepEqual([first.kind, first.error.code, second.kind], ['doubt', 'timeout', 'accepted']);
    assert.deepEqual(states(), ['connecting', 'up']);
  });

  it('does not write more into a half-open link', async () => {
    const { smsc, send, reach } = await bound({ window: 1, timeoutSeconds: 0.5 });
    smsc.silence();
    const [first, second] = await Promise.all([send(), send()]);
    assert.deepEqual([first.kind, second.unwritten], ['doubt', true]);
    assert.match((await reach('down')).error.message, /did not answer within 0.5 s/);
  });

  it('reads the answers that came while the process was busy before it gives up on them', async () => {
    const { smsc, send } = await bound({ timeoutSeconds: 0.5 });
    smsc.fail({
      when() {
        process.nextTick(() => setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600)));
        return true;
      },
    });
    assert.equal((await send()).kind, 'accepted');
  });

  it('rebinds when the server has forgotten the bind', async () => {
    const { smsc, send, states } = await bound();
    smsc.forget();
    assert.deepEqual(...like(await send(), { kind: 'refused', retry: true }));
    await until(
      () => states().join() === 'connecting,up,down,up',
      () => states().join(),
    );
    assert.equal((await send()).kind, 'accepted');
  });
});

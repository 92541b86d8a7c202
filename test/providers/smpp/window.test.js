const assert = require('node:assert/strict');
const { outbound } = require('../../support/adapter-harness');
const { until } = require('../../support/wait');
const { like, PHONE, THREE_PARTS, useRig } = require('./rig');

const part = (number) => (submit) => submit.position?.[2] === number;
const numbered = (count) => Array.from({ length: count }, (_, index) => `message ${index}`);

/** Holds the fake's answers back until `release` is called. */
function gate() {
  let release;
  const after = new Promise((resolve) => (release = resolve));
  return { after, release };
}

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

  it('stops writing when it is throttled, and later sends only the missing parts', async () => {
    const { smsc, send } = await bound({ window: 1 });
    smsc.fail({ status: 0x58, when: part(2) });
    const [long, behind] = await Promise.all([send({ text: THREE_PARTS }), send()]);
    assert.deepEqual(
      ...like(long, { kind: 'refused', scope: 'account', retry: true, failover: true, unwritten: undefined }),
    );
    assert.deepEqual(long.progress.ids, [smsc.submits[0].id, null, null]);
    assert.deepEqual(
      ...like(behind, { kind: 'refused', scope: 'account', retry: true, failover: true, unwritten: true }),
    );
    assert.deepEqual([long.error.code, behind.error.code], ['throttled', 'throttled']);
    assert.equal(smsc.submits.length, 2);

    const again = await send({ text: THREE_PARTS, progress: JSON.parse(JSON.stringify(long.progress)) });
    assert.equal(smsc.submits.length, 4);
    assert.deepEqual(...like(smsc.messages[0], { text: THREE_PARTS, providerIds: again.ids }));
  });

  for (const status of [0x08, 0x14, 0x64, 0x0b, 0x45]) {
    it(`sends other messages while one number always gets status ${status}`, async () => {
      const { smsc, send, states } = await bound({ window: 2 });
      smsc.fail({ status, times: Infinity, when: ({ to }) => to === PHONE });
      const refused = numbered(10).map((text, index) => send({ text: index % 2 ? text : THREE_PARTS }));
      assert.equal((await send({ to: '+34600000011' })).kind, 'accepted');
      for (const outcome of await Promise.all(refused)) {
        assert.deepEqual(...like(outcome, { scope: 'recipient', failover: true, unwritten: undefined }));
      }
      assert.deepEqual(states(), ['connecting', 'up']);
    });
  }

  it('advises a rate with a margin when it is throttled', async () => {
    const { smsc, send } = await bound();
    smsc.fail({ status: 0x58 });
    assert.match((await send()).error.message, /"rate" a little below what the account allows/);
  });

  it('says how far each refusal reaches, and whether another try or provider could mend it', async () => {
    for (const [profile, fault, code, scope, retry, failover] of [
      ['standard', { status: 0x01 }, 'too_long', 'message', false, false],
      ['standard', { status: 0x0a }, 'invalid_sender', 'message', false, true],
      ['standard', { status: 0x62 }, 'invalid_option', 'message', false, true],
      ['standard', { status: 0x0b }, 'invalid_recipient', 'recipient', false, true],
      ['standard', { status: 0x08 }, 'provider_error', 'recipient', true, true],
      ['standard', { status: 0x14 }, 'throttled', 'recipient', true, true],
      ['standard', { status: 0xff }, 'provider_error', 'recipient', false, true],
      ['standard', { status: 0x4ab }, 'provider_error', 'recipient', false, true],
      ['standard', { status: 0x0f }, 'auth', 'account', false, true],
      ['standard', { status: 0x58, nack: true }, 'throttled', 'account', true, true],
      ['standard', { status: 0x04 }, 'unreachable', 'path', true, true],
      ['infobip', { status: 0x22 }, 'no_route', 'recipient', false, true],
      ['infobip', { status: 0xff }, 'no_credit', 'account', false, true],
      ['jasmin', { status: 0x0b }, 'no_route', 'recipient', false, true],
      ['jasmin', { status: 0x08 }, 'no_credit', 'recipient', false, true],
      ['jasmin', { status: 0x0f }, 'invalid_sender', 'message', false, true],
      ['jasmin', { status: 0x45 }, 'no_route', 'recipient', true, true],
      ['jasmin', { status: 0x58 }, 'throttled', 'account', true, true],
    ]) {
      const { smsc, send } = await bound({ profile });
      smsc.fail(fault);
      const outcome = await send();
      assert.deepEqual(...like(outcome, { kind: 'refused', scope, retry, failover, unwritten: undefined }));
      assert.deepEqual([outcome.error.code, Number(outcome.error.providerCode)], [code, fault.status]);
    }
  });

  it('blames only the flash message when its own bind is refused', async () => {
    const { send } = await bound({}, { profile: 'infobip', maxBinds: 1 });
    assert.deepEqual(...like(await send({ flash: true }), { scope: 'message', retry: true, unwritten: true }));
    assert.equal((await send()).kind, 'accepted');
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
    assert.deepEqual([long.kind, long.error.code, long.lateAnswerMs], ['doubt', 'in_doubt', undefined]);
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

  it('passes on an acceptance that comes after the time-out, ahead of its receipt', async () => {
    const { smsc, adapter, events, states } = await bound({ timeoutSeconds: 0.5 }, { autoReport: true });
    const { after, release } = gate();
    smsc.fail({ after });
    const message = outbound();
    const [outcome] = await adapter.send([message]);
    assert.deepEqual(...like(outcome, { kind: 'doubt', lateAnswerMs: 3000 }));
    release();
    await until(() => events.length === 2);
    const acceptedAs = { ids: [smsc.submits[0].id] };
    assert.deepEqual(events[0], { type: 'report', id: message.id, to: PHONE, status: 'accepted', acceptedAs });
    assert.deepEqual(...like(events[1], { status: 'delivered', providerId: acceptedAs.ids[0] }));
    assert.deepEqual(states(), ['connecting', 'up']);
  });

  it('hears a late answer from a server that had stalled altogether, and then writes on', async () => {
    const { smsc, send, events, states } = await bound({ window: 1, timeoutSeconds: 1 });
    const [{ socket }] = smsc.binds;
    socket.pause();
    const [first, second] = [send(), send()];
    assert.equal((await first).kind, 'doubt');
    socket.resume();
    assert.equal((await second).kind, 'accepted');
    assert.deepEqual(events[0].acceptedAs.ids, [smsc.submits[0].id]);
    assert.deepEqual(states(), ['connecting', 'up']);
  });

  it('accepts a long message late only when every part was accepted', async () => {
    const { smsc, adapter, events, send } = await bound({ timeoutSeconds: 0.5, partReceipts: 'one' });
    const [refused, unanswered, whole] = ['1', '2', '3'].map((last) =>
      outbound({ to: `+3460000002${last}`, text: THREE_PARTS }),
    );
    const of = (message, number) => (submit) => submit.to === message.to && part(number)(submit);
    const { after, release } = gate();
    smsc.fail({ when: of(refused, 2), after, status: 0x08 });
    smsc.fail({ when: of(unanswered, 1), after });
    smsc.fail({ when: of(unanswered, 3), silent: true });
    smsc.fail({ when: of(whole, 1), after });
    smsc.fail({ when: of(whole, 2), after });
    const outcomes = await adapter.send([refused, unanswered, whole]);
    assert.deepEqual(
      outcomes.map(({ kind }) => kind),
      ['doubt', 'doubt', 'doubt'],
    );
    release();
    await until(() => events.length > 0);
    await send();
    const ids = smsc.messages.find(({ to }) => to === whole.to).providerIds;
    assert.deepEqual(
      events.map(({ id, acceptedAs }) => [id, acceptedAs]),
      [[whole.id, { ids, oneReport: true }]],
    );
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

const assert = require('node:assert/strict');
const { parse } = require('csv-parse/sync');
const { readSendHours } = require('../../dist/src/sms/send-hours');
const { nextNoon, RunningClock } = require('../support/clock');
const { FakeSmsc } = require('../support/fake-smsc');
const { Rig, cleanUp, numbered } = require('../support/rig');

const HOUR = 3_600_000;
const ANA = '+34612345552';
const SANDBOX = { kind: 'sandbox', country: 'ES' };

describe('An action does what was asked', () => {
  const keep = cleanUp();
  const start = (providers = { only: SANDBOX }, nodes = { offers: {} }, options = {}) =>
    keep(Rig.start(providers, nodes, options));
  const texts = async (rig, ...request) => (await rig.query('messages', ...request)).map(({ text }) => text);
  const serve = (rig, action, params, caller = {}) => rig.pipeline.operations.serve(action, params, caller);

  async function exported(rig, params, caller) {
    let csv = '';
    for await (const piece of await serve(rig, 'export', params, caller)) csv += piece;
    return parse(csv, { bom: true, columns: true }).reverse();
  }

  it("takes an inject node's time stamp for no parameters, in each of its forms", async () => {
    const rig = start();
    for (const stamp of [Date.now(), new Date(), new Date().toISOString(), {}, undefined]) {
      assert.equal((await rig.query('pause', stamp)).all, true);
      assert.equal((await rig.query('resume', stamp)).all, false);
    }
  });

  it('finishes a cancel that is under way when the flows stop', async () => {
    const rig = start();
    await rig.query('pause');
    await rig.send({ to: Array.from({ length: 6000 }, (_, index) => `+346120${10_000 + index}`), payload: 'Offer' });
    const cancelling = rig.query('cancelAll', { quiet: true });
    await rig.stop();
    assert.deepEqual(await cancelling, { cancelled: 6000 });
  });

  it('cancels only what it had counted when it asked', async () => {
    const clock = new RunningClock();
    const rig = start(undefined, undefined, { clock });
    await rig.query('pause');
    await rig.send({ payload: 'Counted' });
    const { count, bound } = await serve(rig, 'countCancellable', {});
    clock.jump(1000);
    await rig.send({ payload: 'Later' });
    assert.deepEqual([count, await serve(rig, 'cancelAll', bound)], [1, { cancelled: 1 }]);
    assert.deepEqual(await texts(rig, { status: 'queued' }), ['Later']);
  });

  it('opts out the rows of a list', async () => {
    assert.deepEqual(await start().query('optOut', [{ name: 'Ana', to: ANA }]), [ANA]);
  });

  it('matches a reference and a recipient exactly, by query and by route', async () => {
    const rig = start();
    await rig.query('pause');
    for (const ref of ['A1', 'A12', 'a1', 7, { order: 7 }]) await rig.send({ payload: 'Ref', smsOptions: { ref } });
    for (const to of [ANA, '+33612345552']) await rig.send({ to, payload: `To ${to}, not ${ANA}` });
    for (const filter of [{ ref: 'A1' }, { ref: '7' }, { ref: { order: 7 } }, { to: 612345552 }]) {
      assert.equal((await serve(rig, 'countCancellable', filter)).count, 1);
      assert.deepEqual(await rig.query('cancelAll', filter), { cancelled: 1 });
      assert.deepEqual(await serve(rig, 'cancelAll', filter), { cancelled: 0 });
    }
    const left = await rig.query('messages', { status: 'queued' });
    assert.deepEqual(
      left.map(({ ref, to }) => ref ?? to),
      ['+33612345552', 'a1', 'A12'],
    );
    assert.deepEqual(await rig.query('cancelAll', '"'), { cancelled: 0 });
  });

  it('finds whatever can be sent to', async () => {
    const rig = start({ only: { kind: 'sandbox', country: 'GB' } });
    const spellings = [
      '+44 (0)7400 120001',
      '\u202a+44 7400 120001\u202c',
      'tel:07400-120001',
      '٠٧٤٠٠١٢٠٠٠١',
      '="07400120001"',
      447400120001,
    ];
    await rig.send({ to: [spellings[0], '+447400120002'] });
    for (const typed of spellings) {
      for (const payload of [typed, { to: typed }]) {
        const found = await rig.query('messages', payload);
        assert.deepEqual(
          found.map(({ to }) => to),
          ['+447400120001'],
          JSON.stringify(payload),
        );
      }
    }
    assert.equal((await rig.query('messages', '\u200e400\u2011120')).length, 2);
  });

  it("acts on the record of a message that comes from a send node, whatever that one's payload is", async () => {
    const rig = start();
    await rig.query('pause');
    for (const payload of ['Text', 21.5, { name: 'Ana', to: ANA }, [{ name: 'Ana' }], '']) {
      await rig.send();
      const [sms] = await rig.records();
      const ask = (action) => rig.pipeline.operations.query({ action, payload, sms });
      assert.equal((await ask('cancel')).status, 'cancelled');
      assert.equal((await ask('resend')).id, (await rig.query('messages', sms.id))[0].resentAs);
    }
    assert.equal(await rig.waiting(), 5);
  });

  it('warns of a parameter that it does not know where it only reads', async () => {
    const rig = start();
    await rig.send();
    const warnings = [];
    const warn = (text) => warnings.push(/"statos"/.test(text));
    for (const action of ['messages', 'usage', 'stats', 'balance'])
      assert.ok(await rig.pipeline.operations.query({ action, payload: { statos: 1 }, provider: 'only', warn }));
    assert.equal((await serve(rig, 'messages', { statos: 1 }, { warn })).messages.length, 1);
    assert.deepEqual(warnings, Array(5).fill(true));
  });

  it('resends by when a message failed, and keeps the copy until the send hours open', async () => {
    const clock = new RunningClock(nextNoon());
    const rig = start(undefined, undefined, { clock });
    await rig.query('pause');
    await rig.send({ smsOptions: { validityMinutes: 10 } });
    const since = clock.now() + 300_000;
    await clock.pass(HOUR / 4);
    await rig.wait('failed');
    await rig.deploy(undefined, { offers: { sendHours: readSendHours('14:00-15:00', 'UTC') } });
    await rig.query('resume');
    assert.deepEqual(await rig.query('resend', { sentSince: since }), { resent: 0 });
    assert.deepEqual(await rig.query('resend', { doneUntil: since }), { resent: 0 });
    assert.equal((await serve(rig, 'countResendable', { doneSince: since })).count, 1);
    assert.deepEqual(await serve(rig, 'resend', { doneSince: since }), { resent: 1 });
    await clock.pass(2 * HOUR);
    assert.match((await rig.wait('succeeded'))[0].sentAt, /T14:00/);
  });

  it("resends what was refused for its sender with the node's corrected one, unless it named its own", async () => {
    const smsc = keep(await new FakeSmsc().start());
    const rig = start({ only: [smsc] }, { offers: { options: { from: 'Wrong' } } });
    smsc.fail({ status: 0x0a, times: 2 });
    await rig.send({ payload: 'By node' });
    await rig.send({ payload: 'By message', smsOptions: { from: 'Own' } });
    const failed = await rig.wait('failed', 2);
    assert.deepEqual(
      failed.map(({ error }) => error.code),
      ['invalid_sender', 'invalid_sender'],
    );
    await rig.deploy(undefined, { offers: { options: { from: 'Right' } } });
    assert.equal((await serve(rig, 'resend', { id: failed[0].id })).resent, 1);
    assert.deepEqual(await rig.query('resend'), { resent: 1 });
    assert.deepEqual(
      (await rig.wait('succeeded', 2)).map(({ from }) => from),
      ['Right', 'Own'],
    );
    await assert.rejects(serve(rig, 'retry', { id: failed[0].id, once: true }), /sent again already/);
  });

  it('counts each message that it cancels in a running campaign', async () => {
    const smsc = keep(await new FakeSmsc().start());
    smsc.options.latencyMs = 50;
    const rig = start({ only: [smsc, { window: 2 }] });
    await rig.send({ to: Array.from({ length: 200 }, (_, index) => numbered(index)) });
    await rig.wait('succeeded');
    const { cancelled } = await rig.query('cancelAll');
    await rig.until(() => rig.succeeded.length + rig.failed.length === 200);
    assert.equal(cancelled, rig.failed.length);
  });

  it("narrows the figures and the list to a node, and to the query node's provider", async () => {
    const rig = start(
      { one: SANDBOX, two: SANDBOX },
      { 'a:1': { route: ['one'] }, b: { route: ['one'] }, c: { route: ['two'] } },
    );
    for (const node of ['a:1', 'b', 'b', 'c']) await rig.send({ payload: node }, node);
    await rig.wait('succeeded', 4);
    const accepted = async (...request) =>
      (await rig.query('usage', ...request)).reduce((sum, row) => sum + row.accepted, 0);
    assert.deepEqual(
      [
        await accepted(),
        await accepted({ node: 'a:1' }),
        await accepted({}, 'one'),
        await accepted({ node: 'c' }, 'one'),
      ],
      [4, 1, 3, 0],
    );
    assert.deepEqual([await texts(rig, Date.now(), 'two'), rig.log.filter((line) => /^warn/.test(line))], [['c'], []]);
  });

  it('fills a page whose matches lie far apart, and offers no empty one', async () => {
    const rig = start({ one: SANDBOX });
    await rig.query('pause');
    for (const ref of ['A1', 'A1', 'A1', 'A1']) {
      await rig.send({ smsOptions: { ref } });
      await rig.send({ to: Array.from({ length: 5 }, (_, index) => numbered(index)), smsOptions: { ref: 'A12' } });
    }
    const first = await serve(rig, 'messages', { ref: 'A1', limit: 2 });
    const second = await serve(rig, 'messages', { ref: 'A1', limit: 2, before: first.next });
    assert.deepEqual([first.messages.length, second.messages.length, second.next], [2, 2, undefined]);
  });

  it('exports billed parts, keeps text as text, and says from when it has records', async () => {
    const rig = start();
    const changed = ['004711', '1E5', '3/4', '12:30', '1.10'];
    for (const payload of [...changed, '4711', 'Gate 4']) await rig.send({ payload });
    await rig.wait('succeeded', 7);
    await rig.send({ to: 'nobody' });
    const warnings = [];
    const caller = { warn: (text) => warnings.push(text) };
    const rows = await exported(rig, { sentSince: Date.now() - 24 * HOUR }, caller);
    assert.deepEqual(
      rows.map(({ text }) => text),
      [...changed.map((text) => `'${text}`), '4711', 'Gate 4', 'Alarm'],
    );
    assert.deepEqual([rows[0].billedParts, rows[7].parts, rows[7].billedParts, warnings], ['1', '1', '0', []]);
    await exported(rig, { sentSince: Date.now() - 30 * 24 * HOUR }, caller);
    const since = Date.parse(/records only from (\S+Z)/.exec(warnings[0])[1]);
    assert.equal(Math.round((Date.now() - since) / (24 * HOUR)), 7);
  });
});

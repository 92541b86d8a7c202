const assert = require('node:assert/strict');
const { parse } = require('csv-parse/sync');
const { nextNoon, RunningClock } = require('../support/clock');
const { FakeSmsc } = require('../support/fake-smsc');
const { Rig, cleanUp, numbered } = require('../support/rig');
const { until } = require('../support/wait');

const recipients = (count) => Array.from({ length: count }, (_, index) => numbered(index));
const texts = (fake) => fake.messages.map(({ text }) => text);

describe('Operations', () => {
  const keep = cleanUp();

  async function setUp(settings, nodes = { offers: {}, reminders: {} }, options = {}) {
    const smsc = keep(await new FakeSmsc().start());
    return { smsc, rig: keep(Rig.start({ only: [smsc, settings] }, nodes, options)) };
  }

  describe('pause', () => {
    it('holds one node through a restart while another sends, until it is resumed', async () => {
      const { smsc, rig } = await setUp();
      assert.deepEqual(await rig.query('pause', { node: 'offers' }), { all: false, nodes: ['offers'], providers: [] });
      await rig.send({ payload: 'first' }, 'offers');
      await rig.crash();
      rig.start();
      await rig.send({ payload: 'second' }, 'offers');
      await rig.send({ payload: 'reminder' }, 'reminders');
      await rig.wait('succeeded');
      assert.deepEqual(
        [texts(smsc), (await rig.query('stats')).nodes],
        [['reminder'], [{ node: 'offers', queued: 2, held: 'paused' }]],
      );
      await rig.query('resume', 'offers');
      await rig.wait('succeeded', 3);
    });

    it('stops a backlog that is leaving, after what was written already', async () => {
      const { smsc, rig } = await setUp({ window: 2 });
      smsc.options.latencyMs = 20;
      await rig.send({ to: recipients(2000) });
      await rig.wait('succeeded');
      await rig.query('pause');
      const written = smsc.submits.length + 2;
      await until(
        async () =>
          (await rig.waiting()) + rig.succeeded.length === 2000 && rig.succeeded.length === smsc.submits.length,
      );
      await rig.deploy();
      assert.equal((await rig.query('cancelAll', { quiet: true })).cancelled, 2000 - smsc.submits.length);
      assert.ok(smsc.submits.length <= written);
    });

    it('passes a paused provider over, as if it were down', async () => {
      const [first, second] = [keep(await new FakeSmsc().start()), keep(await new FakeSmsc().start())];
      const rig = keep(Rig.start({ first: [first], second: [second] }, { both: {}, alone: { route: ['first'] } }));
      await rig.query('pause', { provider: 'first' });
      await rig.send({}, 'alone');
      await rig.send({}, 'both');
      assert.deepEqual(
        [(await rig.wait('succeeded'))[0].provider, rig.status('first').state, first.messages],
        ['second', 'paused', []],
      );
      await rig.query('resume', {}, 'first');
      assert.equal((await rig.wait('succeeded', 2))[1].provider, 'first');
    });
  });

  it('refuses a misspelt or empty parameter, which would otherwise mean everything', async () => {
    const { rig } = await setUp();
    for (const action of ['pause', 'cancelAll', 'resend']) {
      await assert.rejects(rig.query(action, { nod: 'offers' }), /no parameter "nod"/);
      await assert.rejects(rig.query(action, { node: '' }), /"node" is empty/);
    }
    for (const action of ['pause', 'cancelAll']) {
      await assert.rejects(rig.query(action, { node: 'ofers' }), /no send or alarm node "ofers"/);
      await assert.rejects(rig.query(action, { provider: 'frist' }), /no provider node "frist"/);
    }
  });

  it('cancels one message without an output, and resends it by its id', async () => {
    const { smsc, rig } = await setUp();
    await rig.query('pause', { node: 'offers' });
    await rig.send({ payload: 'offer' }, 'offers');
    const [{ id }] = await rig.records();
    await rig.query('cancel', { id, quiet: true });
    await rig.query('resume', { node: 'offers' });
    const copy = await rig.query('resend', { id });
    const [sms] = await rig.wait('succeeded');
    assert.deepEqual([copy, texts(smsc), rig.failed], [{ resent: 1, id: sms.id }, ['offer'], []]);
  });

  it('calls off a wait for a reply', async () => {
    const { smsc, rig } = await setUp({}, { asks: { wait: { until: 'reply', seconds: 300 } } });
    await rig.send();
    await until(async () => smsc.messages.length === 1 && (await rig.waiting()) === 0);
    const [{ id, canCancel }] = await rig.records();
    await rig.query('cancel', { id });
    const [sms] = await rig.wait('failed');
    assert.deepEqual([canCancel, sms.status, (await rig.records())[0].canCancel], [true, 'accepted', false]);
    assert.match(sms.error.message, /wait was cancelled/);
  });

  it('sends the failed messages of a filter again, once and in order, but none that would fail the same way', async () => {
    const { smsc, rig } = await setUp({ dailyLimit: 1 }, undefined, { clock: new RunningClock(nextNoon()) });
    await rig.send({ to: [...recipients(700), 'nobody'] }, 'offers');
    await rig.send({}, 'reminders');
    await rig.wait('failed', 701);
    const [{ state, hours }] = (await rig.query('stats')).providers;
    assert.deepEqual([state, hours.reduce((sum, { failed }) => sum + failed, 0)], ['limited', 701]);

    await rig.deploy({ only: [smsc] });
    assert.deepEqual(await rig.query('resend', { node: 'offers' }), { resent: 699 });
    await rig.wait('succeeded', 700);
    assert.deepEqual(await rig.query('resend', { node: 'offers' }), { resent: 0 });
    assert.deepEqual(
      smsc.messages.map(({ to }) => to),
      recipients(700),
    );
  });

  it('pages through more than a thousand messages, and honours a period', async () => {
    const rig = keep(Rig.start({ only: { kind: 'sandbox' } }, { send: {} }));
    await rig.send({ to: recipients(1500) });
    const first = await rig.query('messages', { limit: 1000 });
    const second = await rig.query('messages', { limit: 1000, before: first.at(-1).id });
    assert.deepEqual(
      [...first, ...second].map(({ to }) => to),
      recipients(1500).reverse(),
    );
    assert.deepEqual(await rig.query('messages', { sentUntil: '2020-01-01' }), []);
    await assert.rejects(rig.query('messages', { sentSince: 'last week' }), /"sentSince" must be/);
  });

  it('exports CSV in which no text can be a formula', async () => {
    const rig = keep(Rig.start({ only: { kind: 'sandbox' } }, { send: {} }));
    const samples = ['=1+1', '+SUM(A1)', '-2', '@cmd', ' =1', 'Say "sí";\nnow'];
    for (const payload of samples) await rig.send({ payload });
    let csv = '';
    for await (const piece of rig.editor.exportMessages({ separator: ';' })) csv += piece;
    const rows = parse(csv, { bom: true, columns: true, delimiter: ';' }).reverse();
    assert.equal(csv[0], '\uFEFF');
    assert.deepEqual(
      rows.map(({ text }) => text),
      ["'=1+1", "'+SUM(A1)", "'-2", "'@cmd", "' =1", samples[5]],
    );
    assert.equal(rows[0].to, "'+34600000010");
  });
});

const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeSmsc } = require('../support/fake-smsc');
const { needs, needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { cleanUp, numbered } = require('../support/rig');
const { until } = require('../support/wait');

const [SPANISH, SWISS] = ['+34600000010', '+41793026727'];
const SANDBOX = { id: 'box', type: 'sms-provider', name: 'The "box"', kind: 'sandbox', dailyLimit: 0 };
const recipients = (count) => Array.from({ length: count }, (_, index) => numbered(index));
const sendNode = (id, provider, more) => ({ id, type: 'sms-send', provider, wires: [['sent'], ['failed']], ...more });
const overviewOf = async (red) => (await red.request('GET', 'sms-admin/overview')).body;

/** A button that gives its JSON to a query node. */
const button = (action, payload, wires = [['answers']]) => [
  {
    id: 'button',
    type: 'inject',
    props: [{ p: 'payload' }],
    payloadType: 'json',
    payload: JSON.stringify(payload),
    wires: [['query']],
  },
  { id: 'query', type: 'sms-query', action, wires },
];

describe('Everyday jobs, each with at most four nodes and no code', () => {
  needsNodeRed();
  const keep = cleanUp();
  const started = async (fake) => keep(await fake.start());
  const run = async (flow, options) => keep(await NodeRed.start(flow, options));

  it('sends +34 by one provider and the rest by another', async () => {
    const [home, world] = [await started(new FakeSmsc()), await started(new FakeInfobip())];
    const red = await run([
      providerNode('home', home, { prefixes: '+34' }),
      providerNode('world', world),
      sendNode('send', 'home', { fallback: 'world' }),
    ]);
    await red.inject('send', { to: [SPANISH, SWISS], payload: 'Hello' });
    await red.hear('sent', 2);
    assert.deepEqual(
      [home, world].map(({ messages }) => messages.map(({ to }) => to)),
      [[SPANISH], [SWISS]],
    );
  });

  it('sends nothing but urgent messages at night', async () => {
    const hourInTokyo = (offset) => `${(new Date().getUTCHours() + 9 + offset) % 24}:00`;
    const sendHours = `${hourInTokyo(3)}-${hourInTokyo(5)}`;
    const status = { id: 'status', type: 'status', scope: ['send'], wires: [['statuses']] };
    const red = await run([SANDBOX, sendNode('send', 'box', { sendHours, timeZone: 'Asia/Tokyo' }), status]);
    await red.inject(
      'send',
      { to: SPANISH, payload: 'Offer' },
      { to: SPANISH, payload: 'Fire', smsOptions: { priority: true } },
    );
    await until(() =>
      red.heard('statuses').some((msg) => /^1 waiting, held until \d\d:\d\d \(.+\)$/.test(msg.status.text)),
    );
    assert.deepEqual(
      (await red.hear('sent')).map(({ payload }) => payload),
      ['Fire'],
    );
    const [held] = (await red.request('GET', 'sms-admin/messages?status=queued')).body.messages;
    assert.equal(
      new Date(held.sendAt).toLocaleTimeString('en-GB', { timeZone: 'Asia/Tokyo', timeStyle: 'short' }),
      sendHours.split('-')[0].padStart(5, '0'),
    );
  });

  it("stops 5,000 mistaken messages while another node's reminder stays", async () => {
    const smsc = await started(new FakeSmsc());
    const nodes = [
      sendNode('offers', 'link', { name: 'Offers' }),
      sendNode('reminders', 'link'),
      ...button('cancelAll', { node: 'Offers', quiet: true }),
    ];
    const red = await run([providerNode('link', smsc, { rate: 2 }), ...nodes]);
    await red.inject('offers', { to: recipients(5000), payload: 'Oops' });
    await until(async () => (await overviewOf(red)).queued + smsc.messages.length >= 5000);
    await red.inject('reminders', { to: SWISS, payload: 'Dentist' });
    await red.request('POST', 'inject/button');
    const [{ payload }] = await red.hear('answers');
    await until(() => smsc.messages.at(-1)?.text === 'Dentist');
    assert.ok(payload.cancelled > 4800 && smsc.messages.length < 200, JSON.stringify(payload));
    await until(async () => (await overviewOf(red)).queued === 0);
    assert.deepEqual(red.heard('failed'), []);
  });

  it("gives last month's traffic and cost", async () => {
    const infobip = await started(new FakeInfobip());
    const dlr = { id: 'dlr', type: 'sms-dlr-in', finalOnly: true, wires: [['reports']] };
    const flow = [
      providerNode('cloud', infobip, { name: 'Cloud', pollSeconds: 0.1 }),
      sendNode('send', 'cloud'),
      dlr,
      ...button('usage', { period: 'lastMonth', per: 'month' }),
    ];
    const now = new Date();
    const midLastMonth = Date.UTC(now.getUTCFullYear(), now.getUTCMonth() - 1, 15);
    const red = await run(flow, {
      env: {
        NODE_OPTIONS: `--require ${require.resolve('../support/shifted-clock')}`,
        CLOCK_SHIFT_MS: midLastMonth - now,
      },
    });
    await red.inject('send', { to: recipients(3), payload: 'x'.repeat(200) });
    await red.hear('sent', 3);
    for (const [index, message] of infobip.messages.entries())
      await infobip.report(message, index ? 'delivered' : 'undelivered');
    const prices = (await red.hear('reports', 3)).map(({ sms }) => sms.price);
    await red.stop();

    red.env = {};
    await red.start();
    await red.inject('send', { to: SPANISH, payload: 'This month' });
    await red.hear('sent', 4);
    await red.request('POST', 'inject/button');
    const [{ day, provider, accepted, parts, delivered, failed, cost }, ...others] = (await red.hear('answers'))[0]
      .payload;
    assert.deepEqual(
      [day, provider, accepted, parts, delivered, failed, others],
      [new Date(midLastMonth).toISOString().slice(0, 7), 'Cloud', 3, 6, 2, 1, []],
    );
    assert.deepEqual(cost, [
      { amount: Number(prices.reduce((sum, { amount }) => sum + amount, 0).toFixed(6)), currency: prices[0].currency },
    ]);
  });

  describe('a Prometheus scrape', () => {
    needs('promtool', () => spawnSync('promtool', ['--version']).status === 0);

    it('passes promtool, from a flow and from the admin route', async () => {
      const red = await run([
        SANDBOX,
        sendNode('send', 'box'),
        { id: 'scrape', type: 'http in', url: '/metrics', method: 'get', wires: [['query']] },
        { id: 'query', type: 'sms-query', action: 'metrics', wires: [['respond']] },
        { id: 'respond', type: 'http response', headers: { 'content-type': 'text/plain; version=0.0.4' } },
      ]);
      await red.inject('send', { to: [SPANISH, 'nobody'], payload: 'Hello' });
      await Promise.all([red.hear('sent'), red.hear('failed')]);
      for (const route of ['metrics', 'sms-admin/metrics']) {
        const { body } = await red.request('GET', route);
        const check = spawnSync('promtool', ['check', 'metrics'], { input: body, encoding: 'utf8' });
        assert.equal(check.status, 0, check.stderr);
        assert.match(body, /^sms_accepted_messages_total\{provider="The \\"box\\"",id="box"\} 1$/m);
        assert.match(body, /^sms_finished_messages_total\{.*status="rejected"\} 1$/m);
      }
    });
  });
});

describe('What people do in a panic', () => {
  needsNodeRed();
  const keep = cleanUp();
  const tab = (id, disabled) => ({ id, type: 'tab', label: id, disabled });

  async function backlog(flowOf, options) {
    const smsc = keep(await new FakeSmsc().start());
    await smsc.stop();
    const red = keep(await NodeRed.start(flowOf(smsc, false), options));
    await red.inject('send', { to: recipients(30), payload: 'Oops' });
    await until(async () => (await overviewOf(red)).queued === 30);
    return { smsc, red };
  }

  for (const place of ['global', 'on that flow', 'global, and the node in a subflow']) {
    it(`holds the backlog of a disabled flow, with its provider ${place}`, async () => {
      const inSubflow = place.includes('subflow');
      const flowOf = (smsc, disabled) => [
        tab('main', false),
        tab('campaign', disabled),
        providerNode('link', smsc, { reconnectSeconds: 0.05, z: place === 'on that flow' ? 'campaign' : undefined }),
        ...(inSubflow
          ? [
              { id: 'sub', type: 'subflow', name: 'Sub', in: [{ wires: [{ id: 'inner' }] }], out: [] },
              { id: 'inner', type: 'sms-send', z: 'sub', provider: 'link', wires: [[], []] },
              { id: 'send', type: 'subflow:sub', z: 'campaign' },
            ]
          : [sendNode('send', 'link', { z: 'campaign', wires: [[], []] })]),
      ];
      const { smsc, red } = await backlog(flowOf);
      await red.deploy(flowOf(smsc, true));
      await smsc.start();
      if (place !== 'on that flow') await until(async () => (await overviewOf(red)).providers[0].state === 'ready');
      await red.stop();
      await red.start();
      const { queued, nodes } = await overviewOf(red);
      assert.deepEqual([queued, nodes.map(({ held }) => held), smsc.messages], [30, ['disabled'], []]);
      await red.deploy(flowOf(smsc, false));
      await until(() => smsc.messages.length === 30);
    });
  }

  const flowOf = (smsc) => [providerNode('link', smsc), sendNode('send', 'link')];

  async function assertCancels(red, smsc) {
    await smsc.start();
    assert.deepEqual((await overviewOf(red)).nodes, [{ node: 'send', queued: 30, held: 'stopped' }]);
    assert.equal((await red.request('GET', 'sms-admin/messages')).body.messages.length, 30);
    assert.deepEqual((await red.request('POST', 'sms-admin/clear', { node: 'send' })).body, { cancelled: 30 });
    await red.request('POST', 'flows/state', { state: 'start' });
    await red.postFlow(flowOf(smsc), 'full');
    assert.deepEqual([(await red.hear('failed', 30))[0].sms.status, smsc.messages], ['cancelled', []]);
  }

  it('shows and cancels the backlog with flows stopped', async () => {
    const { smsc, red } = await backlog(flowOf, { settings: { runtimeState: { enabled: true } } });
    await red.request('POST', 'flows/state', { state: 'stop' });
    await assertCancels(red, smsc);
  });

  it('shows and cancels the backlog in safe mode', async () => {
    const { smsc, red } = await backlog(flowOf);
    await red.stop();
    red.settings = { safeMode: true };
    const starting = red.start();
    await until(
      () =>
        overviewOf(red).then(
          ({ queued }) => queued === 30,
          () => false,
        ),
      'safe mode',
      60000,
    );
    await assertCancels(red, smsc);
    await starting;
  });
});

const assert = require('node:assert/strict');
const { openBackend } = require('../../dist/src/store/open');
const { nextNoon } = require('../support/clock');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeJasmin } = require('../support/fake-jasmin');
const { FakeSmsc } = require('../support/fake-smsc');
const { Rig, SkippingRig, cleanUp, numbered, withCapabilities } = require('../support/rig');
const { sleep } = require('../support/wait');

const isSend = ({ method, path }) => method === 'POST' || path === '/send';
const recipients = (count) => Array.from({ length: count }, (_, index) => numbered(index));

const BAD_GATEWAY = { status: 502, type: 'text/html', body: '<html><title>502 Bad Gateway</title></html>' };
const QUICK_LOGS = { kinds: withCapabilities({ doubtSeconds: 0.2, settleSeconds: 1 }) };

/** A store that takes half a second over a doubt. The calls that come meanwhile wait their turn. */
async function openSlowAtDoubts(...args) {
  const backend = await openBackend(...args);
  const call = backend.call.bind(backend);
  let turn = Promise.resolve();
  backend.call = (name, args) => {
    if (name === 'settle' && args[1].some(({ kind }) => kind === 'doubt')) turn = sleep(500);
    return turn.then(() => call(name, args));
  };
  return backend;
}

describe('The one resend after a doubt', () => {
  const keep = cleanUp();
  const started = async (fake) => keep(await fake.start());

  for (const Fake of [FakeInfobip, FakeJasmin]) {
    for (const [name, fault] of [
      ['answers 502', BAD_GATEWAY],
      ['hangs', { delayMs: 60_000 }],
    ]) {
      it(`goes through the fallback when ${Fake.name} ${name}`, async () => {
        const [first, second] = [await started(new Fake()), await started(new FakeSmsc())];
        first.fail({ ...fault, times: Infinity });
        const timeoutSeconds = fault.delayMs ? 1 : 30;
        const rig = keep(
          SkippingRig.start(
            {
              first: [first, { timeoutSeconds, pollSeconds: 3600, publicUrl: 'http://127.0.0.1:9' }],
              second: [second],
            },
            { send: {} },
          ),
        );
        await rig.ready('second');
        await rig.send();
        const [sms] = await rig.wait('succeeded');
        assert.deepEqual([sms.provider, sms.attempts, sms.maybeDuplicate], ['second', 2, true]);
      });
    }
  }

  it('is not spent while the logs answer and lack the messages, and what was never sent is refunded', async () => {
    const infobip = await started(new FakeInfobip());
    infobip.fail({ status: 500, times: 3, when: isSend });
    const rig = keep(
      SkippingRig.start(
        { only: [infobip, { dailyLimit: 100 }] },
        { send: { failOnDoubt: true } },
        { ...QUICK_LOGS, startAt: nextNoon() },
      ),
    );
    await rig.send({ to: recipients(90) });
    const records = await rig.wait('succeeded', 90);
    assert.deepEqual([infobip.messages.length, records.some((sms) => sms.maybeDuplicate), rig.failed], [90, false, []]);
    assert.equal((await rig.query('stats')).providers[0].partsToday, 90);
  });

  it('allows for the lag of the logs before believing them', async () => {
    const infobip = await started(new FakeInfobip());
    infobip.fail({ status: 500, handled: true, when: isSend });
    infobip.fail({
      status: 200,
      type: 'application/json',
      body: '{"results":[]}',
      times: 2,
      when: ({ path }) => path.endsWith('/logs'),
    });
    const rig = keep(
      SkippingRig.start({ only: [infobip] }, { send: {} }, { kinds: withCapabilities({ doubtSeconds: 0.2 }) }),
    );
    await rig.send();
    assert.deepEqual([(await rig.wait('succeeded'))[0].attempts, infobip.messages.length], [1, 1]);
  });

  it('waits for a sign that the provider works, through a deploy', async () => {
    const jasmin = await started(new FakeJasmin());
    jasmin.fail({ status: 500, body: 'Error "Unknown error: the broker is away"', times: Infinity });
    const rig = keep(SkippingRig.start({ only: [jasmin] }, { send: {} }));
    await rig.send();
    await rig.until(() => jasmin.requests.length >= 2);
    await rig.deploy();
    await rig.until(() => jasmin.requests.length >= 4);
    assert.deepEqual([jasmin.requests.filter(isSend).length, rig.failed], [1, []]);
    jasmin.heal();
    assert.equal((await rig.wait('succeeded'))[0].maybeDuplicate, true);
  });

  it('does not take a passing test for that sign at once, when only sending fails', async () => {
    const jasmin = await started(new FakeJasmin());
    jasmin.fail({ status: 500, body: 'Error "Unknown error: the broker is away"', times: Infinity, when: isSend });
    const rig = keep(SkippingRig.start({ only: [jasmin] }, { send: {} }));
    await rig.send({ payload: 'first' });
    await rig.until(() => jasmin.requests.some((request) => !isSend(request)));
    jasmin.heal();
    await rig.send({ payload: 'second' });
    assert.deepEqual(
      (await rig.wait('succeeded', 2)).map(({ text }) => text),
      ['second', 'first'],
    );
  });

  it('is not overtaken by newer messages when the link is back before the doubt is stored', async () => {
    const smsc = await started(new FakeSmsc());
    smsc.fail({ reset: true });
    // The link comes back in real time, so the store must be slow in real time too.
    const rig = keep(Rig.start({ only: [smsc, { window: 1 }] }, { send: {} }, { open: openSlowAtDoubts }));
    await rig.ready('only');
    await rig.send({ to: recipients(10) });
    const records = await rig.wait('succeeded', 10);
    assert.deepEqual(
      records.map(({ to }) => to),
      recipients(10),
    );
  });

  it('is spared when the SMPP response and its receipt come just after the time-out', async () => {
    const smsc = await started(new FakeSmsc({ autoReport: true }));
    smsc.fail({ delayMs: 1200 });
    // The late answer comes in real time, so the wait for it may not be skipped.
    const rig = keep(Rig.start({ only: [smsc, { timeoutSeconds: 1 }] }, { send: {} }));
    await rig.send();
    const [report] = await rig.wait('reports');
    assert.deepEqual(
      [report.status, report.attempts, report.maybeDuplicate, smsc.submits.length],
      ['delivered', 1, false, 1],
    );
  });
});

describe('A provider whose reports should be pushed', () => {
  const keep = cleanUp();

  it('is asked before a message ends as unknown, and the log says that the URL seems unreachable', async () => {
    const infobip = keep(await new FakeInfobip().start());
    infobip.push = async () => ({ status: 0 });
    const rig = keep(SkippingRig.start({ only: [infobip, { publicUrl: 'http://127.0.0.1:9' }] }, { send: {} }));
    await rig.ready('only');
    await rig.send({ smsOptions: { validityMinutes: 0.08 } });
    await rig.wait('succeeded');
    await infobip.report(infobip.messages[0], 'delivered');
    assert.equal((await rig.wait('reports'))[0].status, 'delivered');
    await rig.until(() => rig.log.some((line) => /public URL seems unreachable/.test(line)));
  });
});

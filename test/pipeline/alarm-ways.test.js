const assert = require('node:assert/strict');
const { PEOPLE, stepsOf } = require('../store/alarms/desk');
const { nextNoon, RunningClock } = require('../support/clock');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeModem } = require('../support/fake-modem');
const { FakeSmsc } = require('../support/fake-smsc');
const { FakeTwilio } = require('../support/fake-twilio');
const { cleanUp, numbered } = require('../support/rig');
const { until } = require('../support/wait');
const { AlarmRig, headsAt, texted } = require('./alarm-rig');

const HANGS = { delayMs: 600_000, times: Infinity };
const SWALLOWS = { silent: true, handled: false, times: Infinity };
const ANA = { steps: stepsOf('Ana') };
const FAILOVER = { ...ANA, failoverSeconds: 10 };
const isSend = ({ method }) => method === 'POST';
const numbers = (count) => Array.from({ length: count }, (_, index) => numbered(index));

describe("The ways of an alarm's text", () => {
  const keep = cleanUp();
  const started = (...Fakes) => Promise.all(Fakes.map(async (Fake) => keep(await new Fake().start())));

  /** `fakes` maps ids to a fake, or to one with its settings. */
  function start(plan, fakes, options) {
    const providers = Object.entries(fakes).map(([id, given]) => {
      const [fake, settings] = [given].flat();
      return [id, [fake, { from: fake instanceof FakeModem ? '' : 'Plant', ...settings }]];
    });
    const rig = new AlarmRig(plan, { clock: new RunningClock(nextNoon()), ...options });
    return keep(rig.start(Object.fromEntries(providers)));
  }

  const ready = (rig, ...ids) => Promise.all(ids.map((id) => rig.ready(id)));
  const textsOf = async (rig) => (await rig.records()).filter(({ text }) => text.startsWith('ALARM')).reverse();

  /** Lets the clock skip ahead until the fake has the text, and gives how many seconds that took. */
  async function secondsUntil(rig, fake, head) {
    const since = rig.clock.elapsed();
    await rig.until(() => headsAt(fake).includes(head) || rig.clock.jump(20), head);
    return (rig.clock.elapsed() - since) / 1000;
  }

  /** Gives the list of the causes that the store is told, with their details. */
  function holdsIn(rig) {
    const holds = [];
    const { store } = rig.pipeline;
    const noteHeld = store.noteHeld;
    store.noteHeld = (node, cause, detail) => {
      rig.note(holds, `${cause}: ${detail}`);
      return noteHeld(node, cause, detail);
    };
    return holds;
  }

  describe('when providers are silent', () => {
    it('tries each, up to the modem in third place', async () => {
      const [first, second, modem] = await started(FakeSmsc, FakeSmsc, FakeModem);
      for (const smsc of [first, second]) smsc.fail(SWALLOWS);
      const quick = { timeoutSeconds: 0.5 };
      const rig = start(ANA, { first: [first, quick], second: [second, quick], modem });
      await ready(rig, 'first', 'second', 'modem');
      await rig.raise('fire');
      await texted(modem, 'Ana: ALARM 1: fire');
    });

    for (const Fake of [FakeTwilio, FakeInfobip]) {
      it(`does not ask ${Fake.name} about the doubt, and gives it no further alarm`, async () => {
        const [http, modem] = await started(Fake, FakeModem);
        http.fail(HANGS);
        const rig = start(ANA, { http: [http, { timeoutSeconds: 2 }], modem });
        await ready(rig, 'http', 'modem');
        await rig.raise('fire');
        await until(() => rig.status('http').error);
        assert.ok((await secondsUntil(rig, modem, 'Ana: ALARM 1: fire')) < 3);
        await rig.raise('smoke');
        await texted(modem, 'Ana: ALARM 2: smoke');
        assert.equal(http.requests.filter(isSend).length, 1);
      });
    }

    it('comes back to a provider that works again, although only alarms flow', async () => {
      const [http, smsc] = await started(FakeTwilio, FakeSmsc);
      http.fail({ status: 502, when: isSend });
      const rig = start(ANA, { http, smsc });
      await ready(rig, 'http', 'smsc');
      await rig.raise('fire');
      await texted(smsc, 'Ana: ALARM 1: fire');
      const { health } = rig.pipeline.accounts.get('http');
      assert.ok(health.isSuspect);
      await rig.until(() => !health.isSuspect);
      await rig.raise('smoke');
      await texted(http, 'Ana: ALARM 2: smoke');
    });

    it('goes to the fallback after a crash in mid-request', async () => {
      const [http, modem] = await started(FakeTwilio, FakeModem);
      http.fail(HANGS);
      const rig = start(ANA, { http, modem });
      await rig.raise('fire');
      await until(() => http.requests.some(isSend));
      await rig.crash();
      rig.start();
      await texted(modem, 'Ana: ALARM 1: fire');
      assert.equal(http.requests.filter(isSend).length, 1);
    });
  });

  describe('with failoverSeconds', () => {
    it('leaves an open request after that time, and the next alarm passes the provider over', async () => {
      const [http, modem] = await started(FakeTwilio, FakeModem);
      http.fail(HANGS);
      const rig = start(FAILOVER, { http, modem });
      await ready(rig, 'http', 'modem');
      const raisedAt = rig.clock.elapsed();
      await rig.raise('fire');
      await secondsUntil(rig, modem, 'Ana: ALARM 1: fire');
      const tookMs = rig.clock.elapsed() - raisedAt;
      assert.ok(tookMs >= 10_000 && tookMs < 12_000, `${tookMs} ms`);
      await rig.raise('smoke');
      await texted(modem, 'Ana: ALARM 2: smoke');
      assert.equal(http.requests.filter(isSend).length, 1);
    });

    it('leaves a window that silent requests clog, and is no duplicate', async () => {
      const [first, second] = await started(FakeSmsc, FakeSmsc);
      first.fail(SWALLOWS);
      const rig = start(FAILOVER, { first: [first, { window: 2 }], second });
      await ready(rig, 'first', 'second');
      await rig.send({ to: numbers(20), payload: 'Ordinary' });
      await rig.raise('fire');
      assert.ok((await secondsUntil(rig, second, 'Ana: ALARM 1: fire')) < 12);
      assert.deepEqual([second.messages.length, (await textsOf(rig))[0].maybeDuplicate], [1, false]);
    });

    it('leaves a provider that is still connecting', async () => {
      const [first, second] = await started(FakeSmsc, FakeSmsc);
      first.silence();
      const rig = start(FAILOVER, { first, second });
      await rig.raise('fire');
      assert.ok((await secondsUntil(rig, second, 'Ana: ALARM 1: fire')) < 12);
      await rig.raise('smoke');
      await texted(second, 'Ana: ALARM 2: smoke');
      assert.equal(rig.status('first').state, 'connecting');
    });

    for (const [answer, fault] of [
      ['acceptance', {}],
      ['refusal', { status: 400, type: 'application/json', body: '{"code":21211,"message":"Invalid"}' }],
    ]) {
      it(`takes no harm from a late ${answer}`, async () => {
        const [http, smsc] = await started(FakeTwilio, FakeSmsc);
        http.fail({ ...fault, delayMs: 1500, when: isSend });
        const rig = start({ ...ANA, failoverSeconds: 0.3 }, { http, smsc });
        await ready(rig, 'http', 'smsc');
        await rig.raise('fire');
        await texted(smsc, 'Ana: ALARM 1: fire');
        const { health } = rig.pipeline.accounts.get('http');
        assert.ok(health.isSilent);
        await until(() => !health.isSilent);
        await rig.drained();
        const texts = (await textsOf(rig)).map(({ provider, final, attempts }) => [provider, final, attempts]);
        assert.deepEqual(texts, [['smsc', false, 2]]);
      });
    }

    it('stays while no other provider is up, and goes as soon as one is', async () => {
      const [http, smsc] = await started(FakeTwilio, FakeSmsc);
      http.fail(HANGS);
      const rig = start(FAILOVER, { http, smsc });
      await ready(rig, 'http', 'smsc');
      await rig.query('pause', { provider: 'smsc' });
      await rig.raise('fire');
      await until(() => http.requests.some(isSend));
      rig.clock.jump(15_000);
      assert.equal((await textsOf(rig))[0].attempts, 0);
      await rig.query('resume', { provider: 'smsc' });
      assert.ok((await secondsUntil(rig, smsc, 'Ana: ALARM 1: fire')) < 3);
    });

    it('gives a modem that is sending its time', async () => {
      const [modem, smsc] = await started(FakeModem, FakeSmsc);
      modem.fail({ handled: true, hold: true });
      const rig = start(FAILOVER, { modem, smsc });
      await ready(rig, 'modem', 'smsc');
      await rig.raise('fire');
      await until(() => modem.sending);
      rig.clock.jump(110_000);
      assert.equal((await textsOf(rig))[0].attempts, 0);
      assert.ok((await secondsUntil(rig, smsc, 'Ana: ALARM 1: fire')) < 12);
      modem.release();
    });
  });

  describe('among other messages', () => {
    it('goes before priority messages, even those that are marked already', async () => {
      const [modem] = await started(FakeModem);
      modem.fail({ handled: true, hold: true });
      const rig = start(ANA, { modem });
      await rig.send({ to: numbers(200), payload: 'Ordinary', smsOptions: { priority: true } });
      await until(() => modem.sending);
      await rig.raise('fire');
      await textsOf(rig);
      await rig.clock.sleep(0);
      await textsOf(rig);
      modem.release();
      await texted(modem, 'Ana: ALARM 1: fire');
      assert.equal(modem.messages[1].to, PEOPLE.Ana);
    });

    it('goes before priority messages that wait for the rate', async () => {
      const [smsc] = await started(FakeSmsc);
      const rig = start(ANA, { smsc: [smsc, { rate: 5 }] });
      await rig.send({ to: numbers(2000), payload: 'Ordinary', smsOptions: { priority: true } });
      await rig.raise('fire');
      const before = smsc.messages.length;
      await texted(smsc, 'Ana: ALARM 1: fire');
      assert.ok(smsc.messages.findIndex(({ to }) => to === PEOPLE.Ana) <= before + 3);
    });

    it('is neither cancelled nor paused with all the rest, although its node is gone', async () => {
      const [smsc] = await started(FakeSmsc);
      const rig = start(ANA, { smsc });
      await rig.query('pause', { provider: 'smsc' });
      await Promise.all([rig.raise('fire'), rig.send({ payload: 'Ordinary' })]);
      await rig.alarm.close();
      await rig.query('pause', {});
      assert.deepEqual(await rig.query('cancelAll', {}), { cancelled: 1 });
      await rig.query('resume', { provider: 'smsc' });
      await texted(smsc, 'Ana: ALARM 1: fire');
    });
  });

  describe('that are held', () => {
    it('tell their alarm of each new cause, once', async () => {
      const [smsc] = await started(FakeSmsc);
      const rig = start(ANA, { smsc });
      const holds = holdsIn(rig);
      await rig.ready('smsc');
      await rig.query('pause', { node: 'alarm', provider: 'smsc' });
      await rig.raise('fire');
      await rig.until(() => holds.length === 1);
      await smsc.stop();
      await rig.until(() => rig.pipeline.providerStatuses()[0].state === 'down');
      await rig.query('resume', { node: 'alarm', provider: 'smsc' });
      await rig.until(() => holds.length === 2);
      rig.clock.jump(60_000);
      assert.match(
        holds.join('\n'),
        /^paused: The alarm node is paused.*\nprovider: The provider "smsc" cannot send\. .+$/,
      );
    });

    it('tell of a provider that refuses', async () => {
      const [http] = await started(FakeTwilio);
      const rig = start(ANA, { http: [http, { password: 'not-the-token' }] });
      const holds = holdsIn(rig);
      await rig.raise('fire');
      await rig.until(() => holds.length > 0);
      assert.match(holds[0], /^provider: The provider "http" cannot send\. /);
    });

    it('do not tell of a normal wait', async () => {
      const [smsc] = await started(FakeSmsc);
      const rig = start(ANA, { smsc: [smsc, { rate: 0.5 }] });
      const holds = holdsIn(rig);
      for (const key of ['a', 'b', 'c']) await rig.raise(key);
      await secondsUntil(rig, smsc, 'Ana: ALARM 3: c');
      assert.deepEqual(holds, []);
    });
  });
});

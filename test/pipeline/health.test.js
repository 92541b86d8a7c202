const assert = require('node:assert/strict');
const fs = require('node:fs');
const { SmsError } = require('../../dist/src/common/errors');
const { PROVIDERS } = require('../../dist/src/providers/registry');
const { usePostgres } = require('../cluster/cluster');
const { stepsOf } = require('../store/alarms/desk');
const { fileIn } = require('../store/raw-file');
const { nextNoon, TestClock } = require('../support/clock');
const { FakeModem } = require('../support/fake-modem');
const { FakeVonage } = require('../support/fake-vonage');
const { cleanUp } = require('../support/rig');
const { HealthRig } = require('./health-rig');

const PHONE = '+34600000010';
const HOUR = 3600;
const SANDBOX = { kind: 'sandbox' };
const ALWAYS = { times: Infinity };
const isSend = ({ method }) => method === 'POST';

/** Adapters whose requests keep the clock still, and whose own `changes` a test can lay over them. */
function kindsOn(rig, changes = () => ({})) {
  return PROVIDERS.map((provider) => ({
    ...provider,
    create(settings, context) {
      const adapter = provider.create(settings, context);
      for (const [owner, name] of [
        [adapter, 'send'],
        [adapter, 'test'],
        [adapter.queries ?? {}, 'balance'],
      ]) {
        const ask = owner[name]?.bind(owner);
        if (ask) owner[name] = (...args) => rig.clock.hold(ask(...args));
      }
      return Object.assign(adapter, changes(settings, context));
    },
  }));
}

describe('The health node', () => {
  const keep = cleanUp();
  const vonage = async () => keep(await new FakeVonage().start());

  function start(settings, providers, { changes, ...options } = {}) {
    const rig = keep(new HealthRig(settings, { plan: { steps: stepsOf('Ana') }, ...options }));
    rig.kinds = kindsOn(rig, changes);
    return rig.start(providers);
  }

  const credit = (fake, value) => {
    fake.heal();
    fake.fail({ ...ALWAYS, status: 200, type: 'application/json', body: JSON.stringify({ value }) });
  };

  describe('on a provider that is down', () => {
    it('finds an idle one out without a text, and its alarm leaves at once by the other', async () => {
      const [main, spare] = [await vonage(), await vonage()];
      const rig = start({}, { main: [main], spare: [spare] }, { isWired: true });
      await rig.pass(1);
      assert.deepEqual(rig.turnsOf('sms/main/down'), ['clear']);
      main.fail({ ...ALWAYS, reset: true });
      await rig.pass(590);
      assert.deepEqual(rig.turnsOf('sms/main/down'), ['clear']);
      await rig.pass(20);
      assert.match(spare.messages[0].text, /^ALARM 1: The SMS provider "main" has not worked for 5 min\. ./);
      assert.equal(rig.latest('sms/main/down').severity, 'critical');
      assert.deepEqual(main.requests.filter(isSend), []);

      main.heal();
      await rig.pass(100);
      assert.deepEqual(rig.turnsOf('sms/main/down'), ['clear', 'raise', 'clear']);
      await rig.raise('pump');
      await rig.pass(1);
      assert.match(main.messages.at(-1).text, /pump/);
    });

    it('raises its alarm again if somebody clears that while it is still down', async () => {
      const main = await vonage();
      const rig = start({ downSeconds: 60 }, { main: [main], spare: [await vonage()] }, { isWired: true });
      main.fail({ ...ALWAYS, reset: true });
      await rig.pass(125);
      const query = (action, payload) => rig.pipeline.operations.query({ action, payload });
      await query('clearAlarm', { id: '1' });
      await rig.pass(10);
      assert.deepEqual(
        (await query('alarms', {})).map(({ code, state }) => `${code} ${state}`),
        ['2 raised', '1 cleared'],
      );
    });

    it('stays one alarm while it comes and goes, and through a restart, and names no secret', async () => {
      const main = await vonage();
      const rig = start({ downSeconds: 60 }, { main: [main] });
      const fault = { ...ALWAYS, status: 500, body: `No: ${main.password}` };
      for (let turn = 0; turn < 3; turn++) {
        main.fail(fault);
        await rig.pass(125);
        main.heal();
        await rig.pass(45);
      }
      assert.deepEqual(rig.turnsOf('sms/main/down'), ['raise']);
      assert.ok(!JSON.stringify(rig.emitted).includes(main.password));
      main.fail(fault);
      await rig.restart();
      await rig.pass(1);
      assert.deepEqual(rig.turnsOf('sms/main/down'), ['raise', 'raise']);
      main.heal();
      await rig.restart();
      await rig.pass(1);
      assert.deepEqual(rig.turnsOf('sms/main/down'), ['raise', 'raise', 'clear']);
    });

    it('keeps a fault that only sending shows through a restart, until a message is accepted', async () => {
      const main = await vonage();
      const rig = start({}, { main: [main] });
      main.fail({ ...ALWAYS, when: isSend, status: 401 });
      await rig.send();
      await rig.pass(310);
      await rig.restart();
      await rig.pass(700);
      assert.deepEqual(rig.turnsOf('sms/main/down').slice(-2), ['raise', 'raise']);
      main.heal();
      await rig.send();
      await rig.pass(10);
      assert.equal(rig.turnsOf('sms/main/down').at(-1), 'clear');
    });

    it('raises nothing for one failed send that went another way, nor for a key that may only send', async () => {
      const [main, spare] = [await vonage(), await vonage()];
      const rig = start({}, { main: [main], spare: [spare] });
      spare.fail({ ...ALWAYS, when: (request) => !isSend(request), status: 401 });
      main.fail({ when: isSend, status: 503 });
      await rig.pass(1);
      await rig.send();
      await rig.pass(1000);
      assert.equal(spare.messages.length, 1);
      assert.deepEqual([rig.turnsOf('sms/main/down'), rig.turnsOf('sms/spare/down')], [['clear'], ['clear']]);
    });

    it('counts one that is misconfigured or never connects, and the alarms do not wait for them', async () => {
      const spare = await vonage();
      const changes = ({ from }) => (from === 'Stuck' ? { start() {} } : {});
      const providers = { stuck: { ...SANDBOX, from: 'Stuck' }, wrong: { kind: 'twilio' }, spare: [spare] };
      const rig = start({}, providers, { isWired: true, changes });
      await rig.pass(310);
      assert.match(spare.messages[0].text, /^2 ALARMS\n1: .*"stuck".*\n2: .*"wrong"/);
      const texts = rig.emitted.map(({ text }) => text).join('\n');
      assert.match(texts, /"stuck" has not worked for 5 min\. It has not finished connecting/);
      assert.match(texts, /"wrong" has not worked for 5 min\..* is empty\. Fill it in/);
    });

    it('clears the alarm of one that is renamed or deleted, and gives namesakes a topic each', async () => {
      const rig = start({}, { old: { kind: 'twilio' } });
      await rig.pass(310);
      await rig.restart({ twin: SANDBOX });
      rig.pipeline.beginDeploy();
      rig.closers.push(
        rig.pipeline.addProvider({ id: 'b', name: 'twin', kind: 'sandbox', values: {}, log: rig.logger }),
      );
      rig.pipeline.endDeploy();
      await rig.pass(1);
      assert.deepEqual(rig.turnsOf('sms/old/down'), ['raise', 'clear']);
      assert.deepEqual([rig.turnsOf('sms/twin (twin)/down'), rig.turnsOf('sms/twin (b)/down')], [['clear'], ['clear']]);
    });
  });

  describe('on figures', () => {
    it('warns of low credit once while it wavers, also over a restart, and names who has none to give', async () => {
      const main = await vonage();
      const rig = start({ minBalance: 10, minSignalDbm: -100 }, { main: [main] });
      for (const value of [10, 9.9, 10.1, 9.8, 10.2]) {
        credit(main, value);
        await rig.pass(299);
        await rig.pass(1);
      }
      assert.deepEqual(rig.turnsOf('sms/main/balance').slice(-1), ['raise']);
      assert.equal(rig.turnsOf('sms/main/balance').filter((turn) => turn === 'raise').length, 1);
      assert.deepEqual(rig.latest('sms/main/balance'), {
        topic: 'sms/main/balance',
        text: 'The SMS provider "main" is low on credit: 9.9 EUR left, with the minimum at 10. Top it up.',
        value: 9.9,
        severity: 'warning',
      });
      assert.deepEqual(rig.log, ['warn: The provider "main" is no modem, so it has no signal to watch.']);
      await rig.restart();
      await rig.pass(1);
      assert.equal(rig.latest('sms/main/balance').value, 10.2);
      credit(main, 50);
      await rig.pass(305);
      assert.equal(rig.turnsOf('sms/main/balance').at(-1), 'clear');
    });

    it("warns of a modem's weak signal, and clears once it is well above the minimum", async () => {
      const modem = keep(await new FakeModem().start());
      const rig = start({ minSignalDbm: -100, minBalance: 5 }, { sim: [modem, { pollSeconds: 0.05 }] });
      const signal = async (dbm, seconds) => {
        modem.network.signal = (dbm + 113) / 2;
        await rig.signalled(() => rig.status('sim').detail?.includes(`${dbm} dBm`));
        await rig.pass(seconds);
      };
      await signal(-81, 10);
      await signal(-105, 30);
      await signal(-81, 10);
      assert.deepEqual(rig.turnsOf('sms/sim/signal'), ['clear']);
      await signal(-103, 70);
      await signal(-99, 600);
      assert.equal(rig.latest('sms/sim/signal').value, -103);
      await signal(-91, 70);
      assert.deepEqual(rig.turnsOf('sms/sim/signal'), ['clear', 'raise', 'clear']);
      assert.deepEqual(rig.log, ['warn: The provider "sim" cannot give a balance, so its credit is not watched.']);
    });

    it('warns of a daily limit that is nearly spent, until midnight', async () => {
      const clock = new TestClock(nextNoon() + 11.9 * HOUR * 1000);
      const rig = start({}, { main: [await vonage(), { dailyLimit: 10 }] }, { clock });
      for (let sent = 0; sent < 8; sent++) await rig.send();
      await rig.pass(20);
      assert.deepEqual(rig.turnsOf('sms/main/limit'), ['clear']);
      await rig.send();
      await rig.pass(20);
      assert.equal(rig.latest('sms/main/limit').value, 90);
      await rig.pass(400);
      assert.deepEqual(rig.turnsOf('sms/main/limit'), ['clear', 'raise', 'clear']);
    });
  });

  describe('with test texts', () => {
    const TESTED = { testTo: PHONE, testHours: 1 };
    const tests = ({ messages }) => messages.filter(({ text }) => text.startsWith('Test text'));

    it('sends one in each period however often it starts, and says that a provider has no reports', async () => {
      const main = await vonage();
      const rig = start(TESTED, { main: [main] });
      await rig.pass(1);
      assert.match(rig.log.join('\n'), /"main" brings no delivery reports/);
      for (let boots = 0; boots < 5; boots++) {
        await (boots % 2 ? rig.deploy() : rig.restart());
        await rig.pass(600);
      }
      assert.equal(tests(main).length, 1);
      await rig.pass(670);
      assert.equal(tests(main).length, 2);
      await rig.stop();
      rig.clock.step(-1000 * HOUR * 1000);
      await rig.start().pass(600);
      assert.equal(tests(main).length, 2);
      assert.deepEqual([...new Set(rig.turnsOf('sms/main/test'))], ['clear']);
    });

    it('raises for one that is accepted and never arrives, by the other provider, and clears by the next', async () => {
      const [main, spare] = [await vonage(), await vonage()];
      let receive;
      const changes = ({ publicUrl }, context) => void (publicUrl && ({ receive } = context));
      const providers = { main: [main, { publicUrl: main.url }], spare: [spare] };
      const rig = start({ ...TESTED, provider: 'main' }, providers, { isWired: true, changes });
      await rig.pass(300);
      await rig.restart();
      await rig.pass(305);
      assert.deepEqual([main.messages.length, spare.messages.length], [1, 1]);
      assert.match(spare.messages[0].text, /test text through the SMS provider "main" was not delivered within 10 min/);
      await rig.restart();
      await rig.pass(HOUR - 500);
      assert.deepEqual(rig.turnsOf('sms/main/test'), ['raise', 'raise']);
      await receive([{ type: 'report', providerId: tests(main)[1].providerId, status: 'delivered' }]);
      await rig.pass(1);
      assert.equal(rig.turnsOf('sms/main/test').at(-1), 'clear');
    });

    it('sends none during a pause, and names a number that it cannot read', async () => {
      const main = await vonage();
      const rig = start({ testTo: 'Ana' }, { main: [main] });
      await rig.pass(1);
      assert.match(rig.log.join('\n'), /sends no test text, since the number cannot be read/);
      await rig.query('pause', {});
      rig.settings = TESTED;
      await rig.restart();
      await rig.pass(HOUR);
      assert.deepEqual([await rig.records(), rig.turnsOf('sms/main/test')], [[], []]);
      await rig.query('resume', {});
      await rig.pass(65);
      assert.equal(tests(main).length, 1);
    });
  });

  describe('on the store', () => {
    it('tells a person while an idle embedded store fails, and clears once it works', async () => {
      const main = await vonage();
      const rig = start({}, { main: [main] }, { isWired: true });
      await rig.pass(1);
      rig.storeFault = new SmsError('store', 'The disk is failing.');
      await rig.pass(610);
      assert.match(main.messages[0].text, /The SMS store has not worked for 5 min\. The disk is failing\./);
      rig.storeFault = undefined;
      await rig.pass(80);
      assert.deepEqual(rig.turnsOf('sms/store'), ['clear', 'raise', 'clear']);
      await rig.reaches('sms/store', 'cleared');
    });

    it('clears nothing and sends no test text after a start on a ruined file', async () => {
      const main = await vonage();
      const rig = keep(new HealthRig({ testTo: PHONE }, { isWired: true }));
      fs.writeFileSync(fileIn(rig.storeSettings.location), 'This is no database. '.repeat(500));
      rig.kinds = kindsOn(rig);
      await rig.start({ main: [main] }).pass(310);
      assert.deepEqual(rig.turnsOf('sms/store'), ['raise']);
      assert.equal(main.messages.length, 1);
      assert.match(main.messages[0].text, /The SMS store has not worked/);
    });
  });

  describe('on PostgreSQL', () => {
    const postgres = usePostgres();

    async function instance(location, settings, providers) {
      const rig = keep(new HealthRig({ downSeconds: 0.2, ...settings }, { clock: undefined, store: { location } }));
      return rig.start(providers);
    }
    const turned = (rig, topic, turns) =>
      rig.signalled(() => rig.turnsOf(topic).join() === turns, `${topic}: ${turns}`);

    it('sends one test text for two instances, and raises again what only one of them finds', async () => {
      const [location, main] = [await postgres.createDatabase(), await vonage()];
      const settings = { testTo: PHONE };
      const [one, two] = await Promise.all([1, 2].map(() => instance(location, settings, { main: [main] })));
      await Promise.all([one, two].map((rig) => turned(rig, 'sms/main/test', 'clear')));
      assert.equal(main.messages.length, 1);

      await one.deploy({ main: { kind: 'twilio' } });
      await turned(one, 'sms/main/down', 'clear,raise');
      await two.deploy();
      await turned(one, 'sms/main/down', 'clear,raise,raise');
    });

    it('raises while the server is away, and clears when it is back', async () => {
      const rig = await instance(await postgres.createDatabase(), {}, { main: SANDBOX });
      await turned(rig, 'sms/store', 'clear');
      await postgres.stop();
      await turned(rig, 'sms/store', 'clear,raise');
      await postgres.start();
      await turned(rig, 'sms/store', 'clear,raise,clear');
    });
  });
});

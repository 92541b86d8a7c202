const assert = require('node:assert/strict');
const { SmsError } = require('../../dist/src/common/errors');
const { PEOPLE, stepsOf } = require('../store/alarms/desk');
const { RunningClock } = require('../support/clock');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeSmsc } = require('../support/fake-smsc');
const { FakeTwilio } = require('../support/fake-twilio');
const { cleanUp } = require('../support/rig');
const { storeInThisThread } = require('../support/thread-store');
const { AlarmRig, headsAt } = require('./alarm-rig');

const FAULT = new SmsError('store', 'The disk is failing.');
const READS = ['exportAlarms', 'value', 'valueNames', 'latestRepeats', 'find', 'recallMatching', 'search', 'inbox'];

/** Its `disk` can be `full`, which still lets it be read, or `unreadable`. */
class DiskRig extends AlarmRig {
  disk;
  /** The names of the calls that the disk has answered. */
  calls = [];

  constructor(plan) {
    super({ steps: stepsOf('Ana', 'Bo'), tellCleared: false, ...plan }, { clock: new RunningClock() });
    const open = storeInThisThread();
    this.open = async (options, listener, watch) => {
      const backend = await open(options, listener, watch);
      const call = async (name, args) => {
        if (this.disk === 'unreadable' || (this.disk === 'full' && !READS.includes(name))) {
          listener.health(FAULT.failure);
          throw FAULT;
        }
        const result = await backend.call(name, args);
        this.calls.push(name);
        return result;
      };
      return { ...backend, call };
    };
  }

  count(name) {
    return this.calls.filter((call) => call === name).length;
  }

  async fail(how) {
    this.disk = how;
    await this.send().catch(() => undefined);
    await this.inMemory();
  }

  recover() {
    this.disk = undefined;
    return this.inMemory(false);
  }

  async restart(disk) {
    await this.stop();
    this.disk = disk;
    this.start();
  }

  /** Gives the alarm's code. */
  async alerted(fake, name, key) {
    const pattern = new RegExp(`^${name}: ALARM (\\d+): ${key}$`);
    const head = await this.until(() => headsAt(fake).find((text) => pattern.test(text)), `${pattern}`);
    await this.until(async () => (await this.waiting()) === 0);
    return Number(pattern.exec(head)[1]);
  }

  /** Waits for a whole poll that began after this call. */
  async polled(fake) {
    const polls = () => fake.requests.filter(({ method }) => method === 'GET').length;
    const before = polls();
    await this.until(() => polls() >= before + 3);
  }

  async states() {
    return (await this.query('alarms', {})).map(({ key, state }) => `${key} ${state}`).sort();
  }
}

describe('The store in memory', () => {
  const keep = cleanUp();

  async function start(Fake, plan, settings) {
    const fake = keep(await new Fake().start());
    const rig = keep(new DiskRig(plan)).start({ only: [fake, { pollSeconds: 0.1, ...settings }] });
    await rig.until(() => rig.count('latestRepeats') > 0);
    return { fake, rig };
  }

  async function takeAndClear(rig, fake, key) {
    await rig.raise(key);
    await rig.alerted(fake, 'Ana', key);
    await fake.inbound({ from: PEOPLE.Ana, text: 'OK' });
    await rig.reaches(key, 'taken');
    await rig.alarm.clear(key);
  }

  it('keeps the silences of the disk, and hands back those that were made and ended meanwhile', async () => {
    const { fake, rig } = await start(FakeSmsc);
    for (const key of ['pump', 'door']) await rig.alarm.silence(key, { minutes: 60, by: 'Bo' });
    await rig.fail('unreadable');
    await rig.alarm.silence('tank', { minutes: 60, by: 'Bo' });
    for (const key of ['pump', 'tank', 'door']) await rig.raise(key);
    await rig.alarm.unsilence('door');
    const code = await rig.alerted(fake, 'Ana', 'door');
    await rig.recover();
    await rig.drained();
    const silences = await rig.pipeline.alarms.silences.list();
    assert.deepEqual(silences.map(({ key }) => key).sort(), ['pump', 'tank']);
    assert.deepEqual(headsAt(fake), [`Ana: ALARM ${code}: door`]);
  });

  it('hands back a taken warning that has turned critical meanwhile', async () => {
    const { fake, rig } = await start(FakeSmsc);
    await rig.alarm.raise({ key: 'tank', text: 'tank', severity: 'warning', msg: {} });
    await rig.alerted(fake, 'Ana', 'tank');
    await rig.alarm.take('tank', 'Ana');
    await rig.fail('full');
    await rig.alarm.raise({ key: 'tank', text: 'overflow', msg: {} });
    await rig.alerted(fake, 'Ana', 'overflow');
    await rig.recover();
    const [{ state, severity, text }] = await rig.query('alarms', {});
    assert.deepEqual([state, severity, text], ['raised', 'critical', 'overflow']);
  });

  async function assertFireStaysOpen(rig, fake) {
    await rig.raise('fire');
    await rig.alerted(fake, 'Ana', 'fire');
    await rig.polled(fake);
    await rig.recover();
    await rig.polled(fake);
    assert.ok((await rig.states()).includes('fire raised'));
  }

  for (const how of ['full', 'unreadable']) {
    it(`does not let an old reply that is polled again take a new alarm, when the disk is ${how}`, async () => {
      const { fake, rig } = await start(FakeTwilio);
      await takeAndClear(rig, fake, 'pump');
      await rig.fail(how);
      await assertFireStaysOpen(rig, fake);
      assert.equal(rig.inbound.length, 1);
    });
  }

  it('knows the replies of an earlier time in memory', async () => {
    const { fake, rig } = await start(FakeTwilio);
    await rig.fail('unreadable');
    await takeAndClear(rig, fake, 'pump');
    await rig.recover();
    await rig.fail('unreadable');
    await assertFireStaysOpen(rig, fake);
    assert.equal(rig.inbound.length, 1);
  });

  it('leaves an earlier reply to a disk that it has never read, and is taken by a later one', async () => {
    const { fake, rig } = await start(FakeTwilio);
    await rig.restart('unreadable');
    await rig.inMemory();
    await fake.inbound({ from: PEOPLE.Ana, text: 'OK' });
    // By this clock the reply is a minute older than the store in memory.
    rig.clock.step(60_000);
    await rig.raise('fire');
    await rig.alerted(fake, 'Ana', 'fire');
    await rig.polled(fake);
    assert.deepEqual(await rig.states(), ['fire raised']);
    await fake.inbound({ from: PEOPLE.Ana, text: 'OK', agoMs: -61_000 });
    await rig.reaches('fire', 'taken');
  });

  const CUTS = {
    // The cut lasts a minute by Twilio's clock, and ours goes on where it stopped.
    async Twilio(fake) {
      fake.clockAheadMs += 60_000;
      await fake.inbound({ from: PEOPLE.Ana, text: 'OK', agoMs: 30_000 });
    },
    async Infobip(fake, rig) {
      rig.clock.step(-60_000);
      await fake.inbound({ from: PEOPLE.Ana, text: 'OK', agoMs: 30_000 });
    },
  };

  /** Raises `fire` at the start after a power cut, and waits until the reply from during the cut has been heard. */
  async function raiseAfterCut(rig, fake, cut, disk) {
    await rig.polled(fake);
    await rig.stop();
    await cut(fake, rig);
    rig.disk = disk;
    // The alarm's text leaves before the first poll.
    rig.start({ only: [fake, { pollSeconds: 1 }] });
    await rig.raise('fire');
    await rig.alerted(fake, 'Ana', 'fire');
    if (disk) {
      await rig.polled(fake);
      await rig.recover();
    }
    await rig.wait('inbound');
  }

  for (const [name, Fake] of Object.entries({ Twilio: FakeTwilio, Infobip: FakeInfobip })) {
    for (const disk of [undefined, 'full', 'unreadable']) {
      it(`lets no reply that waited at ${name} take an alarm of a start with the clock behind (disk ${disk ?? 'sound'})`, async () => {
        const { fake, rig } = await start(Fake);
        await raiseAfterCut(rig, fake, CUTS[name], disk);
        assert.deepEqual(await rig.states(), ['fire raised']);
        await fake.inbound({ from: PEOPLE.Ana, text: 'OK' });
        await rig.reaches('fire', 'taken');
      });
    }
  }

  for (const disk of [undefined, 'full', 'unreadable']) {
    it(`has a reply from during a power cut take the alarm from before it, and no later one (disk ${disk ?? 'sound'})`, async () => {
      const { fake, rig } = await start(FakeTwilio);
      await rig.raise('pump');
      await rig.alerted(fake, 'Ana', 'pump');
      await raiseAfterCut(rig, fake, CUTS.Twilio, disk);
      assert.deepEqual(await rig.states(), ['fire raised', 'pump taken']);
    });
  }

  for (const [title, agoMs, state] of [
    ['waited out a power cut', 270_000, 'raised'],
    ['is dated in the wrong time zone', 7_200_000, 'taken'],
  ]) {
    it(`has the alarm of a new start ${state} after a pushed reply that ${title}`, async () => {
      const { fake, rig } = await start(FakeSmsc);
      await rig.restart();
      await rig.raise('fire');
      await rig.alerted(fake, 'Ana', 'fire');
      const receivedAt = new Date(rig.clock.now() - agoMs).toISOString();
      const { receiver } = rig.pipeline.parts;
      await receiver.receive(rig.pipeline.accounts.usable('only'), [
        { type: 'inbound', from: PEOPLE.Ana, text: 'OK', receivedAt },
      ]);
      assert.deepEqual(await rig.states(), [`fire ${state}`]);
    });
  }

  it('has a late command emitted once the disk works', async () => {
    const { fake, rig } = await start(FakeTwilio);
    await rig.polled(fake);
    await rig.restart('unreadable');
    // The command is ten minutes old by this clock.
    rig.clock.step(600_000);
    const { store } = rig.pipeline.parts;
    const { receiving } = rig.pipeline.accounts.usable('only');
    await rig.inMemory();
    const event = { type: 'inbound', from: PEOPLE.Ana, text: 'PUMP ON', receivedAt: new Date().toISOString() };
    await store.receive([
      { account: { ...receiving, sharedWith: ['only'], emitFrom: rig.clock.now() }, events: [event] },
    ]);
    await rig.recover();
    assert.equal((await rig.wait('inbound'))[0].text, 'PUMP ON');
  });

  it("gives codes of its own when it does not know the disk's, and does not carry its count back", async () => {
    const { fake, rig } = await start(FakeSmsc);
    await rig.raise('pump');
    await rig.alerted(fake, 'Ana', 'pump');
    await rig.restart('unreadable');
    await rig.raise('fire');
    assert.match(String(await rig.alerted(fake, 'Ana', 'fire')), /^\d{5}$/);
    await rig.recover();
    await rig.raise('door');
    assert.equal(await rig.alerted(fake, 'Ana', 'door'), 2);
    fake.inbound({ from: PEOPLE.Ana, to: '4455', text: 'OK 1' });
    await rig.reaches('pump', 'taken');
    assert.deepEqual(await rig.states(), ['door raised', 'fire raised', 'pump taken']);
  });

  it("has the disk's alarm given a new code, if it brings one with the same", async () => {
    const { fake, rig } = await start(FakeSmsc);
    const { store } = rig.pipeline.parts;
    await rig.raise('pump');
    await rig.alerted(fake, 'Ana', 'pump');
    const [{ alarm, origin }] = (await store.exportAlarms(1)).alarms;
    const alarms = [{ alarm: { ...alarm, id: 'other', key: 'fire' }, origin }];
    await store.importAlarms([], { alarms, texts: [], values: [], seen: [] });
    fake.inbound({ from: PEOPLE.Ana, to: '4455', text: 'OK 2' });
    assert.equal((await rig.reaches('pump', 'taken')).code, 2);
    assert.deepEqual(await rig.states(), ['fire raised', 'pump taken']);
  });

  it('follows a step of the clock that the disk could not', async () => {
    const { fake, rig } = await start(FakeSmsc);
    await rig.raise('pump');
    await rig.alerted(fake, 'Ana', 'pump');
    await rig.clock.pass(5000);
    rig.disk = 'unreadable';
    rig.clock.step(-30 * 86_400_000);
    await rig.fail('unreadable');
    rig.clock.jump(300_000);
    await rig.alerted(fake, 'Bo', 'pump');
  });

  it('tells somebody how to take an alarm, and leaves their reply for the disk', async () => {
    const { fake, rig } = await start(FakeTwilio);
    await rig.fail('full');
    await rig.raise('pump');
    await rig.alerted(fake, 'Ana', 'pump');
    await fake.inbound({ from: PEOPLE.Ana, text: 'On my way' });
    const reminders = () => headsAt(fake).filter((head) => head.startsWith('Ana: Still open')).length;
    await rig.until(reminders);
    assert.deepEqual(rig.inbound, []);
    await rig.recover();
    await rig.polled(fake);
    await rig.drained();
    assert.deepEqual([rig.inbound.map(({ text }) => text), reminders()], [['On my way'], 1]);
  });

  it('follows steps that were edited as the disk failed', async () => {
    const { fake, rig } = await start(FakeSmsc);
    await rig.raise('pump');
    await rig.alerted(fake, 'Ana', 'pump');
    await rig.clock.pass(5000);
    rig.plan.steps = stepsOf('Cy', 'Bo');
    rig.disk = 'unreadable';
    await rig.deploy();
    await rig.alerted(fake, 'Cy', 'pump');
  });

  it('refuses what only the disk knows, and cancels what it holds itself', async () => {
    const { rig } = await start(FakeSmsc);
    await rig.query('pause', { provider: 'only' });
    await rig.send();
    await rig.raise('pump');
    const [text, ordinary] = await rig.records();
    await rig.fail('full');
    for (const action of ['messages', 'cancelAll']) await assert.rejects(rig.query(action, {}), { code: 'store' });
    await assert.rejects(rig.pipeline.parts.store.inbox(10, false), { code: 'store' });
    assert.deepEqual(await rig.pipeline.parts.store.inbox(10, true), []);
    await assert.rejects(rig.query('cancel', { id: ordinary.id }), { code: 'store' });
    assert.equal((await rig.query('cancel', { id: text.id })).status, 'cancelled');
    await rig.recover();
    const statuses = new Map((await rig.records()).map(({ id, status }) => [id, status]));
    assert.deepEqual([statuses.get(text.id), statuses.get(ordinary.id)], ['cancelled', 'queued']);
  });

  it('is prepared for only when the alarms change', async () => {
    const { fake, rig } = await start(FakeSmsc);
    await rig.raise('pump');
    await rig.alerted(fake, 'Ana', 'pump');
    await rig.clock.pass(5000);
    const before = rig.count('exportAlarms');
    for (let times = 0; times < 3; times++) {
      await rig.drained();
      await rig.clock.pass(3000);
    }
    assert.equal(rig.count('exportAlarms'), before);
    await rig.alarm.clear('pump');
    await rig.until(() => rig.count('exportAlarms') > before);
  });
});

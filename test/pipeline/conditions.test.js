const assert = require('node:assert/strict');
const { readRules } = require('../../dist/src/alarm/condition/rules');
const { SmsError } = require('../../dist/src/common/errors');
const { Pipeline } = require('../../dist/src/pipeline/pipeline');
const { openBackend } = require('../../dist/src/store/open');
const { RunningClock, TestClock } = require('../support/clock');
const { needs } = require('../support/needs');
const { findPostgres, Postgres, query } = require('../support/postgres');
const { cleanUp } = require('../support/rig');
const { scratchDir } = require('../support/scratch');
const { storeInThisThread } = require('../support/thread-store');
const { until } = require('../support/wait');

const HIGH = { name: 'level', test: 'above', limit: 80, deadband: 5 };
const SILENT = { name: 'silent', test: 'silent', limit: 60, severity: 'warning' };

/** One condition node on a real store. `beforeCall` can hold up or refuse the store's calls. */
class Site {
  sent = [];
  writes = 0;
  beforeCall;

  constructor({ clock = new TestClock(), location = scratchDir(), open = storeInThisThread() } = {}) {
    Object.assign(this, { clock, location, open });
  }

  start(rules = this.rules, topics = this.topics) {
    this.pipeline = new Pipeline({
      clock: this.clock,
      log: { info() {}, warn() {}, error: (text) => this.sent.push(text) },
      store: () => ({ location: this.location, retentionDays: 7, maxQueued: 1000 }),
      openBackend: async (...args) => {
        const backend = await this.open(...args);
        const call = async (name, values) => {
          await this.beforeCall?.();
          if (name === 'saveSources') this.writes++;
          return backend.call(name, values);
        };
        return { call, close: () => backend.close() };
      },
    });
    return this.#add(rules, topics);
  }

  async stop() {
    const release = this.pipeline.retain();
    this.pipeline.beginDeploy();
    await this.node.close();
    await this.clock.settle();
    await release();
  }

  async restart(...args) {
    await this.stop();
    return this.start(...args);
  }

  async deploy(rules = this.rules, topics = this.topics) {
    await this.stop();
    return this.#add(rules, topics);
  }

  /** Like `pass`, it gives what has been sent since the last look. */
  give(topic, value, more) {
    this.node.take({ topic, value, ...more, done: (error) => error && this.sent.push(error.message) });
    return this.pass(0);
  }

  async pass(seconds) {
    await this.clock.pass(seconds * 1000);
    return this.sent.splice(0);
  }

  #add(rules, topics = []) {
    Object.assign(this, { rules, topics });
    const send = ({ topic, alarmOptions }) => this.sent.push(`${topic} ${alarmOptions?.severity ?? 'clear'}`);
    const spec = { node: 'condition', rules: readRules(rules), topics: new Set(topics) };
    this.node = this.pipeline.conditions.add(spec, { send, statusChanged() {} });
    this.pipeline.endDeploy();
    return this.pass(0);
  }
}

describe('a condition node', () => {
  const keep = cleanUp();
  async function siteWith(rules, topics) {
    const site = keep(new Site());
    await site.start(rules, topics);
    return site;
  }

  it('raises again what somebody has cleared while it holds, and nothing else', async () => {
    const site = await siteWith([HIGH, SILENT]);
    await site.give('a/b', 90);
    await site.give('c', 90);
    site.pipeline.conditions.retell('a/b/level');
    assert.deepEqual([await site.give('c', 91), await site.give('a/b', 91)], [[], ['a/b/level critical']]);
    assert.equal((await site.pass(61)).length, 2);
    site.pipeline.conditions.retell('c/silent');
    assert.deepEqual([await site.pass(59), await site.pass(2)], [[], ['c/silent warning']]);
  });

  for (const how of ['restart', 'deploy']) {
    it(`keeps what holds within the deadband, and whom it has heard, through a ${how}`, async () => {
      const site = await siteWith([HIGH, SILENT]);
      await site.give('a', 90);
      await site.give('b\0\ud800', 10);
      await site.pass(59);
      assert.deepEqual(await site[how](), []);
      assert.deepEqual(await site.pass(30), []);
      assert.deepEqual(await site.give('a', 78), ['a/silent clear']);
      assert.equal(site.node.status().raised, 1);
      assert.deepEqual(await site.pass(31), ['b\0\ud800/silent warning']);
      assert.deepEqual(await site.give('a', 75), ['a/level clear']);
    });

    it(`clears the alarm of a renamed or removed rule at a ${how}, but not that of a mistyped one`, async () => {
      const site = await siteWith([HIGH, { name: 'run', test: 'on' }, SILENT], ['never']);
      await site.give('a', 90);
      await site.pass(61);
      const edited = [
        { ...HIGH, limit: '8o' },
        { ...SILENT, name: 'lost' },
      ];
      assert.deepEqual((await site[how](edited, [])).sort(), [
        'a/lost warning',
        'a/run clear',
        'a/silent clear',
        'never/silent clear',
      ]);
      assert.deepEqual(await site[how]([{ ...HIGH, limit: 92 }]), ['a/lost clear']);
      assert.deepEqual(await site.give('a', 90), ['a/level clear']);
      assert.deepEqual(await site[how](), []);
    });
  }

  it('writes nothing for steady readings', async () => {
    const site = await siteWith([HIGH, SILENT]);
    await site.give('a', 90);
    assert.equal(site.writes, 1);
    for (const level of [91, 77, 85]) assert.deepEqual([await site.give('a', level), await site.pass(50)], [[], []]);
    assert.equal(site.writes, 1);
  });

  it('misses a source that never reports or sends only rubbish, whatever the wall clock does', async () => {
    const site = await siteWith([HIGH, SILENT], ['never']);
    await site.give('a', 10);
    site.clock.step(86_400_000);
    assert.deepEqual(await site.pass(59), []);
    assert.match((await site.give('a', 'err'))[0], /"a" is "err", and the rule "level" needs a number/);
    site.clock.step(-2 * 86_400_000);
    assert.deepEqual(await site.pass(2), ['never/silent warning', 'a/silent warning']);
  });

  it('judges a retained reading, which neither ends a silence nor puts one off', async () => {
    const site = await siteWith([HIGH, SILENT]);
    assert.deepEqual(await site.give('a', 90, { isRetained: true }), ['a/level critical']);
    await site.give('b', 10, { isRetained: false });
    await site.give('b', undefined, { isReset: true });
    await site.pass(50);
    await site.give('a', 90, { isRetained: true });
    assert.deepEqual(await site.pass(11), ['a/silent warning']);
    assert.deepEqual(await site.restart([HIGH, { ...SILENT, limit: 90 }]), []);
    assert.deepEqual(await site.give('a', 10, { isRetained: true }), ['a/level clear']);
    assert.deepEqual(await site.pass(91), ['a/silent warning']);
    assert.deepEqual(await site.give('a', 10, { isRetained: false }), ['a/silent clear']);
  });

  it('hears a steady source whose live readings keep the retain flag', async () => {
    const site = await siteWith([SILENT]);
    const sent = [];
    for (let turn = 0; turn < 4; turn++)
      sent.push(...(await site.give('a', 1, { isRetained: true })), ...(await site.pass(40)));
    assert.deepEqual(sent, ['a/silent clear']);
  });

  it('forgets a topic that is reset for good, unless it is listed', async () => {
    const site = await siteWith([HIGH, SILENT], ['listed']);
    for (const topic of ['a', 'listed']) {
      await site.give(topic, 90);
      assert.deepEqual(await site.give(topic, undefined, { isReset: true }), [`${topic}/level clear`]);
    }
    await site.restart();
    assert.deepEqual(await site.pass(61), ['listed/silent warning']);
  });

  it('works from memory while the store fails, through a deploy too, and stores it all afterwards', async () => {
    const site = await siteWith([HIGH, SILENT]);
    for (const topic of ['old', 'gone']) await site.give(topic, 90);
    await site.stop();
    site.beforeCall = () => Promise.reject(new SmsError('store', 'The disk is full.'));
    await site.start([HIGH]);
    assert.deepEqual(await site.give('new', 90), ['new/level critical']);
    await site.give('gone', undefined, { isReset: true });
    await site.deploy();
    assert.deepEqual(site.node.status(), { topics: 1, raised: 1 });
    site.beforeCall = undefined;
    assert.deepEqual(await site.pass(3), ['gone/level clear']);
    await site.restart();
    assert.deepEqual(site.node.status(), { topics: 2, raised: 2 });
  });

  it('waits two seconds for a slow store, whose late answer undoes no reading', async () => {
    const site = await siteWith([HIGH]);
    await site.give('a', 90);
    await site.stop();
    const answer = site.clock.sleep(10_000);
    site.beforeCall = () => answer;
    await site.start();
    await site.give('a', 10);
    assert.deepEqual(await site.give('b', 90), []);
    assert.deepEqual(await site.pass(2), ['a/level clear', 'b/level critical']);
    assert.deepEqual(await site.pass(10), []);
    await site.restart();
    assert.deepEqual(site.node.status(), { topics: 2, raised: 1 });
  });

  it('holds a reading that comes during a deploy for the node that follows', async () => {
    const site = await siteWith([HIGH]);
    site.pipeline.beginDeploy();
    assert.deepEqual(await site.give('a', 90), []);
    assert.deepEqual(await site.deploy(), ['a/level critical']);
  });

  it('reads back more topics than one call to the store carries', async () => {
    const site = await siteWith([HIGH]);
    for (let index = 0; index < 4100; index++) site.node.take({ topic: `t${index}`, value: index, done() {} });
    await site.restart();
    assert.deepEqual(site.node.status(), { topics: 4100, raised: 4019 });
  });

  describe('on PostgreSQL', () => {
    let postgres;
    needs('PostgreSQL', findPostgres);
    before(async () => (postgres = await new Postgres().start()));
    after(() => postgres?.stop());

    it('clears an alarm that another instance raised before it stopped', async () => {
      const instance = () => new Site({ clock: new RunningClock(), location: postgres.url, open: openBackend });
      const stored = async (raised) =>
        (await query(postgres.url, 'SELECT raised FROM node_red_sms.conditions')).map((row) => row.raised).join() ===
        raised;
      const reads = async (site, value, expected) => {
        await until(async () => (await site.give('a', value)).includes(expected), expected);
      };
      const [first, second] = [keep(instance()), instance()];
      await first.start([HIGH]);
      await reads(first, 10, 'a/level clear');
      await until(() => stored('0'), 'the topic');
      await second.start([HIGH]);
      await reads(second, 90, 'a/level critical');
      await second.stop();
      assert.ok(await stored('1'));
      first.clock.jump(5000);
      await reads(first, 10, 'a/level clear');
      await until(() => stored('0'), 'the clear');
      await first.give('a', undefined, { isReset: true });
      await until(() => stored(''), 'the reset');
    });
  });
});

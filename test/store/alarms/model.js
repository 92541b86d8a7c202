const assert = require('node:assert/strict');
const { SEED, seeded } = require('../../support/random');
const { accountOf, errorOf, MINUTE, SECOND } = require('../data');
const { Desk, PEOPLE, raiseOf } = require('./desk');

const SEEDS = 4;
/** A seed plays several stretches of moves, and lets things run out after each. */
const STRETCHES = 4;
const MOVES = 25;
const KEYS = ['pump', 'tank', 'door', 'fire'];
const NUMBERS = [...Object.values(PEOPLE), '+34600000099'];
/** Her texts in doubt never arrive. She guesses no codes, since a code is taken as proof of its text. */
const UNLUCKY = PEOPLE.Ana;
const ACCOUNT = accountOf('main', { doubtMs: SECOND });

/**
 * Plays the flow, the sender, the network and the people against a store. What it knows of who has read what comes from
 * the texts' words alone: every alarm has a text of its own, such as `a17`.
 */
class World {
  /** By text, the key of each raise that began an alarm. */
  raised = new Map();
  /** The texts of the alarms that the flow was told are taken or cleared, and each alarm's last state. */
  closed = new Set();
  states = new Map();
  /** By number: the texts that reached the phone, or that the store must believe may have. */
  phones = new Map(NUMBERS.map((number) => [number, []]));
  /** Claimed, and not yet settled. `written` ones are on the wire. */
  marked = [];
  unreported = [];
  counts = { taken: 0, cleared: 0, unanswered: 0, alerts: 0 };
  #raises = 0;
  #heard = { events: 0, signals: 0 };

  constructor(sms, random) {
    Object.assign(this, { sms, random, desk: new Desk(sms) });
    this.#plan();
  }

  #plan() {
    const { pick, below, chance } = this.random;
    const step = () => ({ to: pick(['Ana', 'Bo', 'Cy', 'Ana, Bo', '@all', 'Zed']), waitSeconds: pick([20, 60, 120]) });
    const steps = Array.from({ length: 1 + below(3) }, step);
    const [groupSeconds, delaySeconds] = [pick([0, 0, 30]), pick([0, 0, 0, 10])];
    this.desk.with({
      steps,
      rounds: 1 + below(2),
      groupSeconds,
      delaySeconds,
      rearmSeconds: 200,
      tellOthers: chance(0.8),
    });
  }

  /** Alarms that are raised together share a text. */
  async raise() {
    const raises = KEYS.filter(() => this.random.chance(0.4)).map((key) =>
      raiseOf(key, { text: `a${++this.#raises}` }),
    );
    const results = await this.desk.command(...raises);
    for (const [index, { key, text }] of raises.entries()) {
      if (results[index] === 'done') this.raised.set(text, key);
      else assert.ok(this.#current(key), `Forgotten: a raise of ${key} was counted for no alarm`);
    }
  }

  /** An alarm closes while its text is marked. */
  async race() {
    await this.raise();
    await this.claim();
    await this[this.random.pick(['clear', 'clear', 'reply'])]();
    await this.observe();
    await this.send();
  }

  async clear() {
    const key = this.random.pick(KEYS);
    const text = this.#current(key);
    await this.desk.clear(key);
    await this.observe();
    if (text) assert.equal(this.states.get(text), 'cleared', `Forgotten: ${text} did not clear`);
  }

  #current(key) {
    const [text] = [...this.raised].findLast(([, other]) => other === key) ?? [];
    return this.states.get(text) === 'cleared' ? undefined : text;
  }

  reply() {
    const { pick, below } = this.random;
    const from = pick(NUMBERS);
    const guess = from === UNLUCKY ? 'OK' : `OK ${this.raised.size - below(3)}`;
    return this.desk.reply(from, pick(['OK', 'OK', 'OK ALL', guess, 'What?']));
  }

  async claim() {
    const { messages } = await this.sms.claim({ account: ACCOUNT, maxMarked: 6 });
    this.marked.push(...messages.map((claimed) => ({ claimed })));
  }

  /** The next marked text goes on the wire. */
  write() {
    const entry = this.marked.find(({ written }) => !written);
    if (!entry) return;
    const { body } = entry.claimed;
    entry.written = true;
    if (!/^ALARM|^\d+ ALARMS|^Still/.test(body.text)) return;
    this.counts.alerts++;
    const stale = body.text.match(/\ba\d+/g).filter((text) => this.closed.has(text));
    assert.deepEqual(stale, [], `Woken in vain: ${body.text}`);
  }

  async settle() {
    const index = this.marked.findIndex(({ written }) => written);
    if (index < 0) return;
    const [{ claimed }] = this.marked.splice(index, 1);
    const kind = this.random.pick(['accepted', 'accepted', 'accepted', 'fail', 'requeue', 'doubt']);
    if (kind === 'doubt') this.#mayArrive(claimed.body);
    if (kind === 'accepted') this.phones.get(claimed.body.to).push(claimed.body);
    if (kind === 'accepted') this.unreported.push(claimed.body);
    await this.sms.settle([claimed], { kind, ids: [], error: errorOf('timeout'), attempted: true }, ACCOUNT);
  }

  #mayArrive(body) {
    if (body.to !== UNLUCKY) this.phones.get(body.to).push(body);
  }

  async send() {
    await this.claim();
    while (this.marked.some(({ written }) => !written)) this.write();
    while (this.marked.length > 0) await this.settle();
  }

  async report() {
    const body = this.unreported.shift();
    if (!body) return;
    const status = this.random.pick(['delivered', 'undelivered']);
    const phone = this.phones.get(body.to);
    if (status === 'undelivered') phone.splice(phone.indexOf(body), 1);
    await this.sms.report({ id: body.id }, status);
  }

  async wait() {
    await this.sms.pass(this.random.pick([1, 15, 45]) * SECOND);
    while (await this.sms.store.abandonChecks([]));
  }

  /** The store cannot tell which of the marked texts had left. */
  async kill() {
    for (const { claimed } of this.marked.splice(0)) this.#mayArrive(claimed.body);
    await this.sms.restart();
  }

  deploy() {
    this.#plan();
    return this.sms.store.setAlarmPlans([this.desk.plan]);
  }

  /** Hears what the flow and the sender would. */
  async observe() {
    const recalled = this.sms.signals.slice(this.#heard.signals).flatMap((signal) => signal.recalled ?? []);
    this.#heard.signals = this.sms.signals.length;
    const givenBack = this.marked.filter(({ claimed, written }) => !written && recalled.includes(claimed.seq));
    this.marked = this.marked.filter((entry) => !givenBack.includes(entry));
    for (const { claimed } of givenBack) await this.sms.settle([claimed], { kind: 'requeue' }, ACCOUNT);

    const events = (await this.desk.events()).slice(this.#heard.events);
    this.#heard.events += events.length;
    for (const { text, state, by } of events.flatMap(({ alarm }) => alarm ?? [])) {
      assert.ok(!this.closed.has(text) || state === 'cleared', `${text} is ${state} after it was closed`);
      this.states.set(text, state);
      if (state !== 'raised') this.counts[state]++;
      if (state === 'taken' || state === 'cleared') this.closed.add(text);
      if (state !== 'taken') continue;
      const isTold = this.phones
        .get(by.number)
        .some((body) => /ALARM/.test(body.text) && body.text.match(/\ba\d+/g).includes(text));
      assert.ok(isTold, `Taken untold: ${text} by ${by.name}`);
    }
    if (givenBack.length > 0) await this.observe();
  }

  /** With time and a working provider, every alarm comes to an end that the flow hears of, and no text is still owed. */
  async finish() {
    for (let round = 0; round < 10; round++) {
      await this.send();
      await this.observe();
      await this.sms.pass(2 * MINUTE);
    }
    await this.observe();
    const pending = [...this.raised.keys()].filter((text) => (this.states.get(text) ?? 'raised') === 'raised');
    assert.deepEqual(pending, [], 'Forgotten: these never ended');

    const { messages } = await this.sms.store.search({ limit: 1000 });
    for (const { text, story } of (await this.desk.list()).filter(({ open }) => open)) {
      for (const name of story.flatMap(({ who = [] }) => who)) {
        const isTexted = messages.some(
          ({ sms }) =>
            sms.to === PEOPLE[name] && sms.status !== 'cancelled' && sms.text.match(/\ba\d+/g).includes(text),
        );
        assert.ok(isTexted, `Forgotten: ${name} was never texted about ${text}`);
      }
    }
  }
}

const WEIGHTS = {
  raise: 4,
  race: 3,
  clear: 4,
  reply: 5,
  claim: 3,
  write: 3,
  settle: 2,
  send: 3,
  report: 2,
  wait: 4,
  kill: 1,
  deploy: 1,
};
const MIX = Object.entries(WEIGHTS).flatMap(([move, weight]) => Array(weight).fill(move));

module.exports = () => {
  const totals = {};
  for (let seed = SEED; seed < SEED + SEEDS; seed++) {
    it(`forgets no alarm, lets only those who were told take one, and wakes nobody in vain (seed ${seed})`, async function () {
      const random = seeded(seed);
      const world = new World(this.sms, random);
      for (let move = 1; move <= STRETCHES * MOVES; move++) {
        await world[random.pick(MIX)]();
        await world.observe();
        if (move % MOVES === 0) await world.finish();
      }
      for (const [name, count] of Object.entries(world.counts)) totals[name] = (totals[name] ?? 0) + count;
    });
  }

  it('has met every way in which an alarm ends', () => {
    assert.ok(Math.min(totals.taken, totals.cleared, totals.unanswered, totals.alerts) > 0, JSON.stringify(totals));
  });
};

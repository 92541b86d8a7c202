const assert = require('node:assert/strict');
const { Desk, stepsOf } = require('../../store/alarms/desk');
const { DAY, HOUR, MINUTE } = require('../../store/data');
const { OTHERS, rule, TEAM } = require('./reader');

/** Madrid's clocks go forward then. The expected days are worked out from this alone. */
const SUMMER = Date.parse('2031-03-30T01:00Z');
const dayOf = (time) => new Date(time + (time < SUMMER ? 1 : 2) * HOUR).toISOString().slice(0, 10);
/** The last and first moments of the short day and of the month. */
const EDGES = [
  '03-29T22:59:59.999',
  '03-29T23:00',
  '03-30T21:59:59.999',
  '03-30T22:00',
  '03-31T21:59:59.999',
  '03-31T22:00',
];
const NAMES = ['Ana', 'Bo', 'Cy'];

/** Each plays what happens to a key, and notes what it did. Its one step waits 300 s, and `a` and `b` are less. */
const EPISODES = {
  async taken({ raise, wait, take, clear, a, b, first }) {
    await raise({ toTake: a, toClear: a + b, person: first });
    for (const step of [wait(a), take(first), wait(b), clear]) await step();
  },
  async unanswered({ raise, wait, clear, a }) {
    await raise({ unanswered: true, toClear: 300 + a });
    for (const step of [wait(300), wait(a), clear]) await step();
  },
  async takenLate({ raise, wait, take, clear, a, b, first }) {
    await raise({ unanswered: true, toTake: 300 + a, toClear: 300 + a + b, person: first });
    for (const step of [wait(300), wait(a), take(first), wait(b), clear]) await step();
  },
  async takenAgain({ raise, wait, take, clear, a, b, first, second }) {
    await raise({ toTake: a, toClear: a + 900 + b, person: first, also: second }, { remindSeconds: 600 });
    for (const step of [wait(a), take(first), wait(600), wait(300), wait(b), take(second), clear]) await step();
  },
  async takenOver({ raise, wait, take, clear, a, b, first, second }) {
    await raise({ toTake: a, toClear: a + 600 + b, person: first, also: second }, { remindSeconds: 600 });
    for (const step of [wait(a), take(first), wait(600), wait(b), take(second), clear]) await step();
  },
  async unansweredThenWorse({ raise, wait, worsen, clear, a }) {
    await raise({ unanswered: true, toClear: 300 + a }, { severity: 'warning' });
    for (const step of [wait(300), worsen, wait(a), clear]) await step();
  },
  async replaced({ raise, wait, take, clear, a, b, first }) {
    await raise({ toTake: a, person: first });
    for (const step of [wait(a), take(first), wait(3600)]) await step();
    await raise({ toClear: b });
    for (const step of [wait(b), clear]) await step();
  },
  async brief({ raise, wait, clear, a }) {
    await raise({ toClear: a }, { delaySeconds: 300 });
    for (const step of [wait(a), clear]) await step();
  },
  async chatters({ raise, wait, clear }) {
    for (const facts of [{ toClear: 5 }, { toClear: 5 }, { toClear: 125, chattering: true }]) {
      await raise(facts, { chatterSeconds: 120 });
      for (const step of [wait(5), clear]) await step();
    }
    await wait(120)();
  },
};

/** It is kept so often that its story loses the first take. */
async function longStory({ raise, wait, take, clear, a, first }) {
  await raise({ toTake: a, toClear: a + 60 * 60, person: first }, { remindSeconds: 60 });
  for (const step of [wait(a), take(first)]) await step();
  for (let time = 0; time < 60; time++) for (const step of [wait(60), take(first)]) await step();
  await clear();
}

async function liveMonth(sms) {
  const alarms = [];
  const play = (episode, turn) => {
    const key = `station${(turn * turn) % 23}/level`;
    const [node, team] = turn % 7 === 3 ? ['theirs', OTHERS] : [turn % 2 ? 'north' : 'south', TEAM];
    const desk = new Desk(sms).with({ node, team, steps: stepsOf('@all') });
    return episode({
      ...{ a: 1 + ((turn * 37) % 290), b: 1 + ((turn * 101) % 290), first: NAMES[(turn % 4) % 3], second: 'Dee' },
      raise: (facts, { severity, ...plan } = {}) => {
        alarms.push({ key, node, at: sms.now, day: dayOf(sms.now), ...facts });
        return desk.with(plan).command(desk.raiseOf(key, { severity }));
      },
      worsen: () => desk.raise(key),
      wait: (seconds) => () => sms.pass(seconds * 1000),
      take: (name) => () => desk.take(key, name),
      clear: () => desk.clear(key),
    });
  };
  const atOnce = async ({ raise, clear }) => (await raise({ toClear: 0 }), clear());
  const kinds = Object.values(EPISODES);
  const starts = [
    ...Array.from({ length: 90 }, (_, turn) => [
      sms.now + turn * 8 * HOUR + MINUTE,
      turn ? kinds[turn % 9] : longStory,
    ]),
    ...EDGES.map((time) => [Date.parse(`2031-${time}Z`), atOnce]),
  ].sort(([a], [b]) => a - b);
  for (const [turn, [at, episode]] of starts.entries()) {
    assert.ok(at > sms.now);
    await sms.pass(at - sms.now);
    await play(episode, episode === atOnce ? 1 : turn);
  }
  return alarms;
}

function median(values) {
  const sorted = values.filter((value) => value !== undefined).sort((a, b) => a - b);
  while (sorted.length > 2) sorted.splice(0, sorted.length, ...sorted.slice(1, -1));
  return sorted.length > 0 ? (sorted[0] + sorted.at(-1)) / 2 : null;
}

const figuresOf = (alarms) => ({
  count: alarms.length,
  taken: alarms.filter(({ person }) => person).length,
  unanswered: alarms.filter(({ unanswered }) => unanswered).length,
  chattering: alarms.filter(({ chattering }) => chattering).length,
  medianSecondsToTake: median(alarms.map(({ toTake }) => toTake)),
  medianSecondsToClear: median(alarms.map(({ toClear }) => toClear)),
});

function rowsOf(alarms, by) {
  const names = [...new Set(alarms.flatMap((alarm) => alarm[by] ?? []))].sort();
  const rows = names.map((name) => ({ [by]: name, ...figuresOf(alarms.filter((alarm) => alarm[by] === name)) }));
  return by === 'day' ? rows : rows.sort((a, b) => b.count - a.count);
}

module.exports = () => {
  rule('reports a month in which the clocks change as its own notes have it', async (desk, reader, sms) => {
    const all = await liveMonth(sms);
    const ours = all.filter(({ node }) => node !== 'theirs');
    assert.ok((await desk.rows('old_alarms')).length > 50 && (await desk.rows('alarms')).length > 20);
    const within = (alarms, first, last) => alarms.filter(({ day }) => day >= first && day <= last);
    const today = dayOf(sms.now);
    const yesterday = dayOf(sms.now - DAY);
    for (const [params, alarms] of [
      [{}, all],
      [{ team: 'team' }, ours],
      [{ node: 'north' }, all.filter(({ node }) => node === 'north')],
      [{ period: 'lastMonth' }, within(all, '2031-03-01', '2031-03-31')],
      [{ period: 'thisMonth' }, within(all, '2031-04-01', '2031-04-30')],
      [{ period: 'today' }, within(all, today, today)],
      [{ period: 'yesterday' }, within(all, yesterday, yesterday)],
      [{ since: '2031-03-30', until: '2031-03-30' }, within(all, '2031-03-30', '2031-03-30')],
      [{ since: '2031-03-31 00:00' }, within(all, '2031-03-31', today)],
    ]) {
      assert.ok(alarms.length > 0);
      for (const by of ['key', 'day', 'person'])
        assert.deepEqual(await reader.query('alarmReport', { ...params, by }), rowsOf(alarms, by));
    }
    assert.deepEqual(await reader.query('alarmReport'), rowsOf(all, 'key'));

    const keys = rowsOf(ours, 'key');
    const unanswered = keys.filter((row) => row.unanswered > 0).sort((a, b) => (a.key < b.key ? -1 : 1));
    assert.ok(keys.length > 10);
    assert.deepEqual(await reader.board('boardReport', { since: '2031-03-09', until: today }), {
      total: figuresOf(ours),
      frequent: keys.slice(0, 10),
      unanswered: unanswered.sort((a, b) => b.unanswered - a.unanswered).slice(0, 10),
      days: [{ day: '2031-03-09', ...figuresOf([]) }, ...rowsOf(ours, 'day')],
      people: rowsOf(ours, 'person'),
    });

    for (const [person, name] of [
      ['dee', 'Dee'],
      ['BO', 'Bo'],
    ]) {
      const found = await reader.query('alarms', { person, limit: 1000 });
      const theirs = all.filter((alarm) => [alarm.person, alarm.also].includes(name));
      assert.deepEqual(
        found.map(({ raisedAt }) => Date.parse(raisedAt)).reverse(),
        theirs.map(({ at }) => at),
      );
    }
  });

  rule('refuses a period that it cannot report', async (_desk, reader) => {
    for (const [period, message] of [
      [{ since: '2031-03-01' }, /needs the parameter "until"/],
      [{ since: 'soon', until: '2031-03-01' }, /"since" must be a time/],
      [{ since: '2031-03-05', until: '2031-03-01' }, /ends before it begins/],
      [{ since: '2001-01-01', until: '2031-03-01' }, /up to 3660 days/],
    ])
      await assert.rejects(reader.board('boardReport', period), { code: 'invalid_option', message });
  });
};

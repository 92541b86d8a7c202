const assert = require('node:assert/strict');
const { accountOf, errorOf, HOUR, MINUTE } = require('../data');
const { PEOPLE, raiseOf, rule, stepsOf, teamOf } = require('./desk');

/** The tests begin on a Monday at noon. */
const hours = (officeHours, more) => ({ team: teamOf({ officeHours, timeZone: 'UTC', ...more }) });
const EVENINGS = hours('Mon-Fri 18:00-22:00');
const warn = (desk, key = 'tank', more = {}) => desk.command(raiseOf(key, { severity: 'warning', ...more }));
const step = (to, more) => ({ to, waitSeconds: 300, ...more });

module.exports = () => {
  rule('keeps a warning for the office hours, while a critical alarm goes', async (desk, sms) => {
    await warn(desk.with(EVENINGS));
    await desk.raise('pump');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: pump']);
    await desk.clear('pump');
    await desk.send();
    const [{ waitsUntil, severity }] = await desk.list();
    assert.deepEqual([waitsUntil, severity], ['2031-03-10T18:00:00.000Z', 'warning']);
    await sms.pass(6 * HOUR - MINUTE);
    assert.deepEqual([await desk.heads(), await desk.unsent()], [[], []]);
    await sms.pass(MINUTE);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: tank']);
    assert.deepEqual(await desk.story(), ['raised', 'held hours', 'step Ana', 'alerted Ana']);
  });

  rule('goes on with a warning next morning, and wakes nobody with its clear', async (desk, sms) => {
    await warn(desk.with(hours('Mon-Fri 08:00-12:03')));
    await warn(desk, 'door');
    await desk.send();
    await sms.pass(5 * MINUTE);
    await desk.clear('door');
    assert.deepEqual(await desk.heads(), []);
    await sms.pass(20 * HOUR);
    assert.deepEqual(await desk.heads(), ['Bo: ALARM 1: tank']);
  });

  rule("keeps a warning's text that has not left by closing time for the morning", async (desk, sms) => {
    await warn(desk.with({ ...hours('Mon-Fri 08:00-12:20'), steps: stepsOf('Ana') }));
    await desk.raise('pump');
    await sms.pass(10 * MINUTE);
    assert.deepEqual(await desk.states(), ['tank unanswered', 'pump unanswered']);
    await sms.pass(10 * MINUTE);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: pump']);
    await sms.pass(20 * HOUR - 20 * MINUTE);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: tank']);
  });

  rule("does not send a warning's text again after closing time, if its first try got no answer", async (desk, sms) => {
    await warn(desk.with({ ...hours('Mon-Fri 08:00-12:01'), route: ['main', 'modem'] }));
    await desk.send({ kind: 'doubt', error: errorOf('timeout') });
    await sms.pass(MINUTE);
    assert.deepEqual(await desk.heads(undefined, accountOf('modem')), []);
    await sms.pass(20 * HOUR);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: tank']);
  });

  rule("recalls a warning's text that is being sent at closing time", async (desk, sms) => {
    await warn(desk.with(hours('Mon-Fri 08:00-12:01')));
    const { messages } = await sms.claim();
    await sms.pass(MINUTE);
    await sms.settle(messages, { kind: 'requeue' });
    assert.deepEqual(await desk.heads(), []);
    await sms.pass(20 * HOUR);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: tank']);
  });

  rule('does not let a late answer to a warning take the critical alarm that it has become', async (desk, sms) => {
    await warn(desk);
    await desk.send();
    await sms.pass(MINUTE);
    await desk.raise('tank');
    await desk.send();
    await desk.reply('Ana', 'OK 1', { receivedAt: '2031-03-10T12:00:40.000Z' });
    assert.deepEqual(await desk.states(), ['tank raised']);
    await desk.reply('Ana', 'OK 1');
    assert.deepEqual(await desk.states(), ['tank taken by Ana']);
  });

  rule('does not let a like of a warning take the critical alarm that it has become', async (desk) => {
    await warn(desk);
    await desk.send();
    await desk.command(raiseOf('tank', { text: 'overflow' }));
    await desk.send();
    await desk.reply('Ana', 'Liked “ALARM 1: tank…”');
    assert.deepEqual(await desk.states(), ['tank raised']);
    await desk.reply('Ana', 'Liked “ALARM 1: overflow…”');
    assert.deepEqual(await desk.states(), ['tank taken by Ana']);
  });

  rule('lets a waiting warning go when the hours are edited', async (desk, sms) => {
    await warn(desk.with(EVENINGS));
    await sms.store.setAlarmPlans([desk.with(hours('Mon-Fri 08:00-17:00')).plan]);
    await sms.pass(1);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: tank']);
  });

  for (const [what, calendar] of [
    ['cannot be read', hours('Mon-Fry late')],
    ['never opens', hours('Mon-Fri 18:00-22:00', { holidays: '01-01..12-31' })],
  ]) {
    rule(`keeps nothing back by a calendar that ${what}`, async (desk) => {
      await warn(desk.with({ ...calendar, steps: [step('Ana', { when: 'office' })] }));
      assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: tank']);
    });
  }

  rule('passes a step that does not apply, and does not come back to it when the hours begin', async (desk, sms) => {
    const steps = [step('Ana', { when: 'office' }), step('Bo', { when: 'outside' }), step('Cy')];
    await desk.with({ ...hours('Mon 12:02-17:00'), steps }).raise('pump');
    assert.deepEqual(await desk.heads(), ['Bo: ALARM 1: pump']);
    await sms.pass(5 * MINUTE);
    assert.deepEqual(await desk.heads(), ['Cy: ALARM 1: pump']);
  });

  rule('starts again with the new text when a warning turns critical, though it was taken', async (desk) => {
    await warn(desk, 'tank', { text: 'High' });
    await desk.send();
    await desk.reply('Ana', 'OK');
    assert.deepEqual(await desk.command(raiseOf('tank', { text: 'Overflow', origin: '{"level":99}' })), ['worsened']);
    await desk.reply('Ana', 'OK');
    await warn(desk, 'tank', { text: 'High' });
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: Overflow']);
    const { alarm, origin } = (await desk.events()).at(-1);
    assert.deepEqual([alarm.state, alarm.severity, alarm.by, origin], ['raised', 'critical', undefined, { level: 99 }]);
    await desk.reply('Ana', 'OK');
    assert.deepEqual(await desk.states(), ['tank taken by Ana']);
  });

  rule('raises a taken alarm anew that has eased and is critical again, unless it chatters', async (desk, sms) => {
    const relapse = async () => {
      await desk.take('tank');
      await desk.send();
      await warn(desk);
      await desk.raise('tank');
      return desk.heads();
    };
    await desk.with({ chatterSeconds: 600 }).raise('tank');
    assert.deepEqual([await relapse(), await relapse()], [['Ana: ALARM 2: tank'], []]);
    await sms.pass(10 * MINUTE);
    await desk.raise('tank');
    assert.deepEqual([await desk.heads(), await relapse()], [[], ['Ana: ALARM 3: tank']]);
  });

  rule('starts an unanswered critical alarm again at a later warning, also out of hours', async (desk, sms) => {
    await desk.with({ ...EVENINGS, steps: [step('Ana')] }).raise('tank');
    await desk.send();
    await sms.pass(5 * MINUTE);
    await sms.pass(HOUR);
    await warn(desk, 'tank', { text: 'High' });
    assert.deepEqual([await desk.heads(), await desk.states()], [['Ana: ALARM 1: tank'], ['tank raised']]);
  });

  rule('sends only the critical text of a warning that had not left, or that waited for the hours', async (desk) => {
    await warn(desk, 'tank', { text: 'High' });
    await desk.command(raiseOf('tank', { text: 'Overflow' }));
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: Overflow']);
    await warn(desk.with(EVENINGS), 'well');
    await desk.raise('well');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: well']);
  });

  rule('waits while the flow tells people its own way, and then texts the next', async (desk, sms) => {
    const people = [
      { name: 'Ana', address: 'ana@example.org' },
      { name: 'Bo', number: PEOPLE.Bo },
    ];
    await desk.with({ team: teamOf({ people }), steps: [step('Ana', { via: 'flow' }), step('Bo')] }).raise('pump');
    const [{ alarm }, ...others] = await desk.events();
    assert.deepEqual([alarm.via, alarm.to, others], ['flow', [{ ...people[0], number: '' }], []]);
    await sms.pass(4 * MINUTE);
    assert.deepEqual([await desk.heads(), await desk.unsent()], [[], []]);
    await sms.pass(MINUTE);
    assert.deepEqual(await desk.heads(), ['Bo: ALARM 1: pump']);
  });

  rule('counts a clear only if no raise follows within the delay', async (desk, sms) => {
    await desk.with({ clearDelaySeconds: 60, steps: stepsOf('Ana') }).raise('pump');
    await desk.send();
    await desk.clear('pump');
    await sms.pass(50_000);
    await desk.raise('pump');
    await desk.clear('pump');
    await sms.pass(50_000);
    assert.deepEqual([await desk.states(), await desk.heads()], [['pump raised'], []]);
    await sms.pass(10_000);
    assert.deepEqual(await desk.heads(), ['Ana: Alarm 1 has cleared: pump']);
  });

  rule('never texts a fault that is over within its delay, whatever the delay of clears', async (desk) => {
    await desk.with({ delaySeconds: 10, clearDelaySeconds: 60 }).raise('pump');
    await desk.clear('pump');
    assert.deepEqual(await desk.states(), ['pump cleared']);
  });
};

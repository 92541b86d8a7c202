const assert = require('node:assert/strict');
const { newId } = require('../../../dist/src/common/id');
const { SEED, seeded } = require('../../support/random');
const { DAY, HOUR, MINUTE } = require('../data');
const { rule, stepsOf, teamOf } = require('./desk');

/** It is 13:00 on Monday in Madrid. */
const MADRID = { timeZone: 'Europe/Madrid' };
const PLANS = 12;
const FORETOLD = ['step', 'unanswered', 'reminded'];

const pumpOf = async (desk) => (await desk.list()).find(({ key }) => key === 'pump');
const eventsOf = ({ story }) =>
  story.filter(({ event }) => FORETOLD.includes(event)).map(({ at, event, who = [] }) => ({ at, event, who }));

/** Lets time pass from one of the store's deadlines to the next, with every text accepted at once. */
async function runUntil(desk, end) {
  for (await desk.send(); desk.sms.now < end; await desk.send()) {
    const rows = await desk.query(
      'SELECT min(due) FROM alarms UNION ALL SELECT min(due) FROM silences UNION ALL SELECT min(until) FROM alarm_groups',
    );
    await desk.sms.pass(Math.max(0, Math.min(end, ...rows.map(([due]) => due ?? end)) - desk.sms.now));
  }
}

/** Sees that what the alarm says comes true, and nothing before it. Gives that, as `step Bo +5` in minutes. */
async function comesTrue(desk, context) {
  const before = await pumpOf(desk);
  const { next } = before;
  const start = desk.sms.now;
  await runUntil(desk, next ? Date.parse(next.at) : start + 22 * HOUR);
  assert.deepEqual(eventsOf(await pumpOf(desk))[eventsOf(before).length], next, context);
  return next && [next.event, ...next.who, `+${(Date.parse(next.at) - start) / MINUTE}`].join(' ');
}

async function allComeTrue(desk, expected) {
  for (const line of expected) assert.equal(await comesTrue(desk), line);
}

module.exports = () => {
  rule('names each step after the delay, then the end, and then nothing', async (desk) => {
    await desk.with({ delaySeconds: 60, steps: stepsOf('Ana', 'Nobody known', 'Bo, Cy') }).raise('pump');
    await allComeTrue(desk, ['step Ana +1', 'step Bo Cy +5', 'unanswered +5', undefined]);
  });

  rule("waits out a round's least length after a decline", async (desk, sms) => {
    await desk.with({ steps: stepsOf('Ana'), rounds: 2, declineWords: ['NO'] }).raise('pump');
    await runUntil(desk, sms.now + MINUTE);
    await desk.reply('Ana', 'NO');
    await allComeTrue(desk, ['step Ana +4', 'unanswered +5']);
  });

  rule('counts a wait from when the group lets the text go', async (desk) => {
    await desk.with({ groupSeconds: 120 }).raise('tank');
    await desk.send();
    await desk.raise('pump');
    await allComeTrue(desk, ['step Bo +7']);
  });

  rule('goes by the hours and the bookings of that time', async (desk, sms) => {
    const team = teamOf({ ...MADRID, officeHours: 'Mon-Fri 08:00-13:03' });
    const steps = [...stepsOf('Ana'), { to: 'Bo', waitSeconds: 300, when: 'office' }, ...stepsOf('@oncall')];
    await sms.store.changeBookings(team, {
      add: { id: newId(), name: 'Cy', from: sms.now + MINUTE, until: sms.now + DAY },
    });
    await desk.with({ team, steps }).raise('pump');
    await allComeTrue(desk, ['step Cy +5']);
  });

  rule('has a warning wait for the office, and a silenced alarm for the end of its silence', async (desk, sms) => {
    desk.with({ team: teamOf({ ...MADRID, officeHours: 'Mon-Fri 14:00-17:00' }) });
    await desk.command(desk.raiseOf('pump', { severity: 'warning' }));
    await allComeTrue(desk, ['step Ana +60']);
    await sms.store.addSilence({ id: newId(), key: 'p*', by: 'Di', from: sms.now + MINUTE, until: sms.now + HOUR });
    await allComeTrue(desk, ['step Ana +60']);
  });

  rule("names the taker's reminder, and nothing for an alarm that clears first", async (desk) => {
    await desk.with({ remindSeconds: 600, clearDelaySeconds: 60 }).raise('pump');
    await desk.take('pump', 'Bo');
    await allComeTrue(desk, ['reminded Bo +10', 'step Ana +5']);
    await desk.clear('pump');
    await allComeTrue(desk, [undefined]);
  });

  for (let run = 0; run < PLANS; run++) {
    rule(`comes true for any plan, with the seed ${SEED + run}`, async (desk, sms) => {
      const { below, chance, pick } = seeded(SEED + run);
      const soon = () => sms.now + below(20 * MINUTE);
      const team = teamOf({
        ...MADRID,
        ...(chance(0.6) && { rota: 'daily', rotaStart: `2031-03-01T13:${10 + below(20)}` }),
        officeHours: pick(['', 'Mon-Fri 08:00-13:07', 'Mon-Fri 13:12-13:25', 'Tue 08:00-17:00']),
      });
      const steps = Array.from({ length: 1 + below(4) }, () => ({
        to: pick(['Ana', 'Bo, Cy', '@oncall', '@next', '@all', 'Nobody known']),
        waitSeconds: pick([20, 90, 300, 700]),
        when: pick([undefined, undefined, 'office', 'outside']),
        via: chance(0.15) ? 'flow' : undefined,
      }));
      desk.with({
        team,
        steps,
        rounds: 1 + below(3),
        delaySeconds: pick([0, 0, 45]),
        groupSeconds: pick([0, 0, 60]),
        remindSeconds: pick([0, 400]),
        clearDelaySeconds: pick([30, 600]),
        declineWords: ['NO'],
      });
      await desk.raise('tank');
      await desk.send();
      await desk.take('tank');
      await desk.clear('tank');
      await desk.command(desk.raiseOf('pump', { severity: pick([undefined, 'warning']) }));
      const someone = () => pick(['Ana', 'Bo', 'Cy']);
      const period = (from = soon()) => ({ id: newId(), from, until: from + 1 + below(20 * MINUTE) });
      const deeds = [
        () => {},
        () => desk.take('pump', someone()),
        () => desk.reply(someone(), 'NO 2'),
        () => desk.reply(someone(), 'NO 2'),
        () => chance(0.3) && desk.clear('pump'),
        () => sms.store.addSilence({ ...period(pick([sms.now, soon()])), key: pick(['pump', '*']), by: 'Di' }),
        () => sms.store.changeBookings(team, { add: { ...period(), name: someone(), away: pick([undefined, true]) } }),
      ];
      for (let turn = 0; turn < 6; turn++) {
        await runUntil(desk, sms.now + below(15_000));
        await pick(deeds)();
        if (!(await comesTrue(desk, `turn ${turn} of ${JSON.stringify({ ...desk.plan, wording: undefined })}`))) break;
      }
    });
  }
};

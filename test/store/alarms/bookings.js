const assert = require('node:assert/strict');
const { bookingsName, MAX_BOOKINGS } = require('../../../dist/src/alarm/bookings');
const { newId } = require('../../../dist/src/common/id');
const { PEOPLE, rule, stepsOf, teamOf } = require('./desk');

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
/** It is noon on Monday. Ana's turn began three hours ago. */
const DAILY = { name: 'Pumps', rota: 'daily', rotaStart: '2031-03-10T10:00', timeZone: 'Europe/Madrid' };

const book = (sms, name, more, team = teamOf()) =>
  sms.store.changeBookings(team, { add: { id: newId(), name, until: sms.now + DAY, ...more } });
const whom = async (desk) => (await desk.send()).map((text) => text.split(':')[0]).sort();

module.exports = () => {
  for (const [away, steps, told] of [
    [['Ana'], ['@oncall'], ['Bo']],
    [['Ana'], ['@next'], ['Cy']],
    [['Bo'], ['@next'], ['Cy']],
    [['Bo'], ['@all'], ['Ana', 'Cy']],
    [['Ana'], ['Ana, Cy'], ['Cy']],
    [['Ana'], ['Ana', PEOPLE.Ana, 'Bo'], ['Bo']],
    [['Ana'], ['Ana'], ['Ana']],
    [['Ana', 'Bo', 'Cy'], ['@oncall', '@all'], ['Ana']],
  ]) {
    rule(`with ${away} away, the steps ${steps.join(' > ')} first tell ${told}`, async (desk, sms) => {
      for (const name of away) await book(sms, name, { away: true });
      await desk.with({ steps: stepsOf(...steps) }).raise('pump');
      assert.deepEqual([await whom(desk), await desk.problems()], [told, []]);
    });
  }

  rule('tells somebody who is away when the only other step is for other hours', async (desk, sms) => {
    await book(sms, 'Ana', { away: true });
    const steps = [...stepsOf('Ana'), { to: 'Bo', waitSeconds: 300, when: 'outside' }];
    await desk.with({ team: teamOf({ officeHours: '9-17', timeZone: 'UTC' }), steps }).raise('pump');
    assert.deepEqual(await whom(desk), ['Ana']);
  });

  rule("lets the latest stand-in win, beside an older release's, through a restart", async (desk, sms) => {
    await sms.store.setValue(bookingsName('team'), JSON.stringify({ name: 'Bo', until: sms.now + 3 * HOUR }));
    await book(sms, 'Cy', { from: sms.now + HOUR, until: sms.now + 2 * HOUR });
    await sms.restart();
    desk.with({ steps: stepsOf('@oncall'), tellOthers: false });
    const told = [];
    for (const key of 'abcd') {
      await desk.raise(key);
      told.push(...(await whom(desk)));
      await desk.take(key);
      await sms.pass(HOUR);
    }
    assert.deepEqual(told, ['Bo', 'Cy', 'Bo', 'Ana']);
  });

  rule('refuses a booking past the limit, until one has ended', async (desk, sms) => {
    const full = Array.from({ length: MAX_BOOKINGS }, (_, index) => ({
      id: `${index}`,
      name: 'Bo',
      until: sms.now + (index + 1) * HOUR,
    }));
    await sms.store.setValue(bookingsName('team'), JSON.stringify(full));
    assert.equal(await book(sms, 'Cy'), 'full');
    await sms.pass(HOUR);
    assert.equal((await book(sms, 'Cy')).length, MAX_BOOKINGS);
  });

  describe('the notice of a turn', () => {
    const team = teamOf(DAILY);
    async function look(desk, language = 'en', asDeployed = team) {
      await desk.sms.store.tellOnCall(asDeployed, { provider: 'main', rules: { country: '' }, language });
      return desk.send();
    }

    rule('goes once when a turn begins, and not for one that began long ago', async (desk, sms) => {
      assert.deepEqual(await look(desk), []);
      await sms.pass(22 * HOUR);
      assert.deepEqual(await look(desk), ['Bo: You are now on call for Pumps until Wed 2031-03-12 10:00.']);
      await sms.restart();
      assert.deepEqual(await look(desk), []);
      await sms.stepClock(-2 * HOUR);
      assert.deepEqual(await look(desk), []);
      await sms.stepClock(2 * HOUR);
      assert.deepEqual(await look(desk), []);
      await sms.reboot(DAY + 12 * HOUR);
      assert.deepEqual(await look(desk), []);
      await sms.reboot(2 * DAY + 12 * HOUR);
      assert.deepEqual(await look(desk, 'es'), ['Cy: Entras de guardia en Pumps hasta el dom 2031-03-16 10:00.']);
    });

    rule('follows absences, stand-ins and edits', async (desk, sms) => {
      const told = await look(desk);
      await book(sms, 'Ana', { away: true }, team);
      told.push(...(await look(desk)));
      await book(sms, 'Cy', { id: 'swap', from: sms.now + HOUR, until: sms.now + 5 * HOUR }, team);
      told.push(...(await look(desk)));
      await sms.pass(HOUR);
      told.push(...(await look(desk)));
      await sms.store.changeBookings(team, { cancel: 'swap' });
      told.push(...(await look(desk)));
      told.push(...(await look(desk, 'en', teamOf({ ...DAILY, people: [{ name: 'Bea', number: PEOPLE.Bo }] }))));
      assert.deepEqual(
        told.map((text) => text.replace(/:.*until/, '')),
        ['Bo Wed 2031-03-12 10:00.', 'Cy Mon 2031-03-10 18:00.', 'Bo Wed 2031-03-12 10:00.'],
      );
    });
  });
};

const assert = require('node:assert/strict');
const { bookingsName } = require('../../../dist/src/alarm/bookings');
const { DAY, MINUTE } = require('../data');
const { PEOPLE, raiseOf, rule, stepsOf, teamOf } = require('./desk');

const NEW_NUMBER = '+34600000055';
const peopleOf = (numbers) => Object.entries(numbers).map(([name, number]) => ({ name, number }));
const edit = (desk, changes) => desk.sms.store.setAlarmPlans([desk.with(changes).plan]);

/** Who is texted now, and after each of the next four waits. */
async function turns(desk) {
  const names = [];
  for (let turn = 0; turn < 4; turn++) {
    names.push(
      (await desk.send())
        .map((text) => text.split(':')[0])
        .sort()
        .join(),
    );
    await desk.sms.pass(5 * MINUTE);
  }
  return names;
}

module.exports = () => {
  for (const [before, after, expected] of [
    ['Ana Bo', 'Bo', ['Bo', '', '', '']],
    ['Ana Bo', 'Cy Ana Bo', ['Cy', 'Bo', '', '']],
    ['Ana Bo', 'Bo Ana', ['Bo', '', '', '']],
    ['Ana Bo', 'Ana,Cy Bo', ['Cy', 'Bo', '', '']],
    ['Ana Bo', 'Ana Cy Bo', ['', 'Cy', 'Bo', '']],
  ]) {
    rule(`passes nobody over when the steps ${before} become ${after} during the first`, async (desk) => {
      await desk.with({ steps: stepsOf(...before.split(' ')) }).raise('pump');
      await desk.send();
      await edit(desk, { steps: stepsOf(...after.split(' ')) });
      assert.deepEqual([await turns(desk), await desk.states()], [expected, ['pump unanswered']]);
    });
  }

  const rota = { rota: 'daily', rotaStart: '2031-03-09T13:02', timeZone: 'Europe/Madrid' };
  for (const [names, steps, expected] of [
    ['Ana Bo', '@oncall @next', ['Ana', 'Bo', '', '']],
    ['Ana Bo Cy', '@oncall @next', ['Ana', 'Bo,Cy', '', '']],
    ['Ana Bo', '@oncall', ['Ana', 'Bo', '', '']],
  ]) {
    rule(`alerts whoever is on call after a hand-over among ${names}, with the steps ${steps}`, async (desk) => {
      const team = teamOf({ ...rota, people: names.split(' ').map((name) => ({ name, number: PEOPLE[name] })) });
      await desk.with({ team, steps: stepsOf(...steps.split(' ')) }).raise('pump');
      assert.deepEqual(await turns(desk), expected);
    });
  }

  rule('alerts a stand-in who is booked during the first step', async (desk, sms) => {
    await desk.with({ steps: stepsOf('@oncall', '@next') }).raise('pump');
    await desk.send();
    await sms.store.setValue(bookingsName('team'), JSON.stringify({ name: 'Bo', until: sms.now + DAY }));
    assert.deepEqual(await turns(desk), ['', 'Bo,Cy', '', '']);
  });

  for (const hasLeft of [true, false]) {
    rule(
      `texts a corrected number, and the old one takes nothing, ${hasLeft ? 'after' : 'before'} its text left`,
      async (desk) => {
        await desk.raise('pump');
        if (hasLeft) await desk.send();
        await edit(desk, { team: teamOf({ people: peopleOf({ ...PEOPLE, Ana: NEW_NUMBER }) }) });
        assert.deepEqual(await desk.heads(), [`${NEW_NUMBER}: ALARM 1: pump`]);
        for (const text of ['OK', 'OK 1']) await desk.reply('Ana', text);
        assert.deepEqual([await desk.states(), await desk.send()], [['pump raised'], []]);
        await desk.reply(NEW_NUMBER, 'OK');
        assert.deepEqual(await desk.states(), ['pump taken by Ana']);
      },
    );
  }

  rule('starts an alarm that told nobody again when a name is corrected, and no other', async (desk, sms) => {
    await desk.with({ steps: stepsOf('Bo') }).raise('told');
    await desk.send();
    await sms.pass(5 * MINUTE);
    await desk.with({ steps: stepsOf('Anna') }).raise('untold', 'untold');
    assert.deepEqual(await desk.states(), ['told unanswered', 'untold unanswered']);
    await desk.with({ steps: stepsOf('Ana') }).raise('told', 'untold');
    assert.deepEqual(
      [await desk.heads(), await desk.states()],
      [['Ana: ALARM 2: untold'], ['told unanswered', 'untold raised']],
    );
  });

  rule('starts it again when a repeat fills in a placeholder that was empty', async (desk) => {
    desk.with({ steps: stepsOf('{{duty}}') });
    for (const duty of ['', 'Cy']) await desk.command(raiseOf('pump', { filled: { '{{duty}}': duty } }));
    assert.deepEqual(await desk.heads(), ['Cy: ALARM 1: pump']);
  });
};

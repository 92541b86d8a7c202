const assert = require('node:assert/strict');
const { bookedIn, changed } = require('../../dist/src/alarm/bookings');
const { peopleOf } = require('../../dist/src/alarm/steps');
const { startGiving } = require('../../dist/src/alarm/shifts');
const { nextHandOvers, onCall, readTeam } = require('../../dist/src/alarm/team');
const { BOOKING, setOnCall, whoIsOnCall } = require('../../dist/src/pipeline/operations/on-call');
const { readParams } = require('../../dist/src/pipeline/operations/params');

const [ANA, BO, CY, DI] = ['Ana', 'Bo', 'Cy', 'Di'].map((name, index) => ({ name, number: `+3460000001${index}` }));
const WEEKLY = { people: [ANA, BO, CY], rota: 'weekly', rotaStart: '2027-01-04T09:00', timeZone: 'UTC' };
const teamOf = (saved) => readTeam({ id: 'team', ...WEEKLY, ...saved }).team;
const iso = (time) => new Date(time).toISOString();

/** Books a stand-in, and gives a function that tells who is on call at a time after an edit of the team. */
async function book(params, saved = {}, at = '2027-01-06T12:00Z') {
  let stored = [];
  const store = {
    value: async () => JSON.stringify(stored),
    changeBookings: async (team, change) => (stored = changed(team, stored, change, Date.parse(at))),
  };
  const partsOf = (team, time) => ({
    store,
    clock: { now: () => Date.parse(time) },
    alarms: { teams: new Map([[team.id, team]]), turns: { look() {} } },
  });
  await setOnCall(partsOf(teamOf(saved), at), readParams(BOOKING, params, { isStrict: true }));
  return async (edit = {}, time = at) => {
    const team = teamOf({ ...saved, ...edit });
    const view = await whoIsOnCall(partsOf(team, time), team);
    const roster = { team, booked: bookedIn(team, stored), country: 'ES', now: Date.parse(time) };
    assert.equal(peopleOf('@oncall', roster).people[0].name, view.name, 'An alarm texts whom the view names');
    return view;
  };
}

const turnsOf = ({ handOvers }) => handOvers.map(({ name, at }) => `${name} ${at.slice(5, 16)}`);

describe('A stand-in until the next hand-over', () => {
  const EDITS = [
    ['to the afternoon', { rotaStart: '2027-01-04T17:00' }, '2027-01-11T17:00Z'],
    ['five days later', { rotaStart: '2027-01-09T09:00' }, '2027-01-16T09:00Z'],
    ['four days earlier', { rotaStart: '2026-12-31T09:00' }, '2027-01-07T09:00Z'],
    ['to another zone', { timeZone: 'America/Bogota' }, '2027-01-11T14:00Z'],
    ['by a start that is written rounds later', { rotaStart: '2027-02-19T09:00' }, '2027-01-15T09:00Z'],
    ['while somebody is added', { people: [DI, ANA, BO, CY], rotaStart: '2027-01-01T09:00' }, '2027-01-15T09:00Z'],
    [
      'while the one who is away is renamed',
      { people: [DI, { ...ANA, name: 'Anna' }, BO, CY], rotaStart: '2027-01-01T09:00' },
      '2027-01-15T09:00Z',
    ],
    ['while the one who is away leaves', { people: [BO, CY], rotaStart: '2027-01-09T09:00' }, '2027-01-16T09:00Z'],
  ];
  for (const [how, edit, end] of EDITS) {
    it(`follows it when it is moved ${how}`, async () => {
      const after = await book({ name: 'Cy' });
      const last = await after(edit, iso(Date.parse(end) - 1));
      assert.deepEqual([last.name, last.standIn, last.until], ['Cy', true, iso(end)]);
      assert.equal((await after(edit, end)).standIn, false);
    });
  }

  it('keeps its end through edits that do not move the hand-over', async () => {
    const after = await book({ name: 'Cy' });
    const added = { people: [DI, ANA, BO, CY] };
    for (const edit of [added, { ...added, rotaStart: '2026-12-28T09:00' }, { rota: 'daily' }, { rota: 'none' }]) {
      const { name, until } = await after(edit);
      assert.deepEqual([name, until], ['Cy', iso('2027-01-11T09:00Z')]);
    }
  });

  it('does not come back when a later hand-over is moved', async () => {
    const after = await book({ name: 'Cy' });
    const { name, standIn } = await after({ rotaStart: '2027-01-04T17:00' }, '2027-01-18T12:00Z');
    assert.deepEqual([name, standIn], ['Bo', false]);
  });

  for (const [change, day, clock, end] of [
    ['go forward', '2027-03-27', '17:00', '2027-03-28T15:00Z'],
    ['skip its hour', '2027-03-27', '02:30', '2027-03-28T01:30Z'],
    ['go back', '2027-10-30', '17:00', '2027-10-31T16:00Z'],
    ['show its hour twice', '2027-10-30', '02:30', '2027-10-31T00:30Z'],
  ]) {
    it(`follows it on the day that the clocks ${change}`, async () => {
      const saved = { rota: 'daily', rotaStart: `${day}T01:00`, timeZone: 'Europe/Madrid' };
      const after = await book({ name: 'Cy' }, saved, `${day}T18:00Z`);
      assert.deepEqual(turnsOf(await after({ rotaStart: `${day}T${clock}` }))[0], `Bo ${end.slice(5, 16)}`);
    });
  }
});

describe('A stand-in', () => {
  it('keeps a stated end, even one that was a hand-over', async () => {
    const after = await book({ name: 'Cy', until: '2027-01-11T09:00:00Z' });
    assert.equal((await after({ rotaStart: '2027-01-04T17:00' })).until, iso('2027-01-11T09:00Z'));
  });

  it('stays when renamed or renumbered, and ends when removed', async () => {
    const after = await book({ name: 'Cy' });
    for (const person of [
      { ...CY, name: 'Cyril' },
      { name: 'Cyril', number: '600 000 012' },
      { ...CY, number: '+34600000099' },
    ]) {
      const { name, number, standIn } = await after({ people: [ANA, person, BO] });
      assert.deepEqual({ name, number, standIn }, { ...person, standIn: true });
    }
    const { name, standIn } = await after({ people: [ANA, BO, DI] });
    assert.deepEqual([name, standIn], ['Ana', false]);
  });

  it('hides the hand-overs that it covers, and hands over to whoever has the turn at its end', async () => {
    for (const [until, turns] of [
      ['2027-01-08T09:00:00Z', ['Ana 01-08T09:00', 'Bo 01-11T09:00', 'Cy 01-18T09:00', 'Ana 01-25T09:00']],
      ['2027-01-11T09:00:00Z', ['Bo 01-11T09:00', 'Cy 01-18T09:00', 'Ana 01-25T09:00', 'Bo 02-01T09:00']],
      ['2027-01-13T09:00:00Z', ['Bo 01-13T09:00', 'Cy 01-18T09:00', 'Ana 01-25T09:00', 'Bo 02-01T09:00']],
      ['2027-01-26T09:00:00Z', ['Ana 01-26T09:00', 'Bo 02-01T09:00', 'Cy 02-08T09:00', 'Ana 02-15T09:00']],
    ]) {
      const view = await (await book({ name: 'Cy', until }))();
      assert.deepEqual([view.until, turnsOf(view), view.next.name], [iso(until), turns, turns[0].split(' ')[0]]);
    }
  });

  it('is not their own next, and hands back in a team with no rota', async () => {
    assert.equal((await (await book({ name: 'Bo' }))()).next.name, 'Cy');
    const after = await book({ name: 'Bo', until: '2027-01-08T09:00:00Z' }, { rota: 'none' });
    assert.deepEqual(turnsOf(await after()), ['Ana 01-08T09:00']);
  });
});

describe("A rota's start that is moved to keep a turn", () => {
  it('gives the turn to any place and moves no hand-over, across a change of the clocks', () => {
    for (const rota of ['daily', 'weekly']) {
      for (const rotaStart of ['2027-01-03T02:30', '2027-12-05T09:00']) {
        const team = teamOf({ people: [ANA, BO, CY, DI], rota, rotaStart, timeZone: 'Europe/Madrid' });
        for (const time of ['03-28T01:29', '03-28T01:30', '03-30T12:00', '10-31T00:29', '10-31T01:15', '11-02T12:00']) {
          const now = Date.parse(`2027-${time}Z`);
          const times = (one) => nextHandOvers(one, now, 3).map(({ at }) => at);
          for (const [place, person] of team.people.entries()) {
            const moved = { ...team, rota: { ...team.rota, start: startGiving(team.rota, place, 4, now) } };
            assert.deepEqual([onCall(moved, now).onCall, times(moved)], [person, times(team)]);
          }
        }
      }
    }
  });
});

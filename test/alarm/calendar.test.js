const assert = require('node:assert/strict');
const fc = require('fast-check');
const { nextOpening, officeTime } = require('../../dist/src/alarm/calendar');
const { readTeam } = require('../../dist/src/alarm/team');

const MINUTE = 60_000;
const DAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const read = (saved) => readTeam({ people: ['+34600000010'], timeZone: 'Europe/Madrid', ...saved });
const hoursOf = (officeHours) => read({ officeHours }).team.calendar.hours;
const clockOf = (minutes) => new Date(minutes * MINUTE).toISOString().slice(11, 16);

describe('Office hours', () => {
  for (const [plain, ...typed] of [
    ['Mon-Fri 09:00-17:00', 'mon – fri 9-17', 'M-F 9-5', 'weekdays 9 a.m. to 5 p.m.', '9am-5pm Monday to Friday'],
    [
      'Mon-Fri 09:00-17:00',
      'L-V 9-17h',
      'de lunes a viernes de 9 a 17',
      'Mo-Fr: 0900-1700',
      'Mon-Sat 9-17; Sat closed',
    ],
    ['Mon 08:30-14:00; Wed 08:30-14:00', 'Mon, Wed 8:30-2pm', 'lunes y miércoles 8.30-14.00', 'L,X 8h30-14h'],
    ['Tue 09:00-13:00; Tue 15:00-18:00', 'Tue 9-13, 15-18', 'Tuesdays 9-1 and 3-6pm', 'mar 9-13; 15-18'],
    ['Fri 08:00-15:00; Sat 09:00-12:00', 'Fri 8-15, Sat 9-noon', 'vie 8-15\nsáb 9-12'],
    ['Sat 00:00-24:00; Sun 00:00-24:00; Mon 00:00-24:00', 'Sat-Mon 0-24', 'weekends all day; Mon 24h'],
    ['Sun 22:00-06:00', 'dom 22-6', 'Sun 10pm-6am', 'Sun 22:00 - Mon 06:00'],
    ['Mon-Fri 07:00-12:00, 13:00-16:00', 'Mon-Fri 7-12, 1-4', 'Mon-Fri 1-4pm, 7-12'],
    ['Mon-Fri 08:30-18:30', 'monday:friday 08:30-18:30', '1-5,08:30-18:30'],
    ['Mon-Thu 08:00-17:00; Fri 08:00-13:00', 'Mon-Fri 8-17; Fri 8-13', 'Mon-Fri 8-13; Mon-Thu 08:00-17:00'],
    ['Mon 09:00-13:00; Tue 09:00-13:00, 15:00-18:00', 'Mon-Tue 9-13; Tue 15-18'],
    ['Mon-Sun 08:00-20:00', '8-20', 'daily 8am-8pm', '8-8'],
  ]) {
    it(`are read as ${plain} in other spellings`, () => {
      assert.deepEqual(read({ officeHours: plain }).problems, []);
      for (const text of typed) assert.deepEqual(hoursOf(text), hoursOf(plain), text);
    });
  }

  it('are named when they cannot be read, and then keep nothing back', () => {
    const night = Date.parse('2027-01-05T02:00Z');
    const hours = ['Mon-Fri', 'Mon 9', 'Mon 25-26', 'Mon 9:60-17', 'Mon 09:00-09:00', 'Mun 9-17', 'M 9-17', '${HOURS}'];
    const days = [
      '2027-02-30',
      '25-12',
      '6/1',
      'Easter',
      '2027-08-15..2027-08-01',
      '08-15..08-01',
      '2027-01-01..2072-01-02',
    ];
    for (const [kind, value, saved] of [
      ...hours.map((text) => ['officeHours', text, { officeHours: `Sat 9-12; ${text}` }]),
      ...days.map((text) => ['holidays', text, { holidays: `12-25, ${text}` }]),
      ['timeZone', 'Mars/Base', { timeZone: 'Mars/Base' }],
    ]) {
      const { team, problems } = read({ officeHours: 'Mon-Fri 9-17', ...saved });
      assert.deepEqual(
        [problems, officeTime(team, night), nextOpening(team, night)],
        [[{ kind, value }], 'unknown', night],
      );
    }
  });

  it('are either read or named, whatever is typed', () => {
    const words = fc.constantFrom(
      ...'Mon vie L - , ; 9 17 24:00 5pm 0 a to closed h : 12-25 .. # 2027-02-28'.split(' '),
    );
    const text = fc.oneof(
      fc.string(),
      fc.array(words).map((some) => some.join(' ')),
    );
    fc.assert(
      fc.property(text, text, (officeHours, holidays) => {
        const { team, problems } = read({ officeHours, holidays });
        assert.equal(officeTime(team, 0) === 'unknown', problems.length > 0);
        for (const [from, to] of team.calendar?.hours ?? []) assert.ok(from >= 0 && from < to);
      }),
    );
  });

  it('leave out holidays: dates, ranges, and yearly ones over New Year', () => {
    const { team } = read({ holidays: '2027-04-02 # Fair, 2027-04-05\n2-29; 2027-08-01 .. 2027-08-15, 12-24..01-02' });
    const opening = (time) => new Date(nextOpening(team, Date.parse(time))).toISOString().slice(0, 16);
    assert.deepEqual(
      ['2027-04-01T22:00Z', '2027-04-05T12:00Z', '2027-08-01T12:00Z', '2027-12-23T23:00Z', '2028-02-29T12:00Z'].map(
        opening,
      ),
      ['2027-04-02T22:00', '2027-04-05T12:00', '2027-08-15T22:00', '2028-01-02T23:00', '2028-02-29T23:00'],
    );
    assert.equal(nextOpening(read({ holidays: '01-01..12-31' }).team, 0), undefined);
  });

  describe('around a change of the clocks', () => {
    const CHANGES = [
      ['Europe/Madrid', '2027-03-28T01:00Z'],
      ['Europe/Madrid', '2027-10-31T01:00Z'],
      ['America/New_York', '2027-11-07T06:00Z'],
      ['America/Santiago', '2027-04-04T03:00Z'],
      ['America/Santiago', '2027-09-05T04:00Z'],
      ['Australia/Lord_Howe', '2027-10-02T15:30Z'],
    ];
    const hostZone = process.env.TZ;
    before(() => (process.env.TZ = 'Asia/Kathmandu'));
    after(() => (hostZone === undefined ? delete process.env.TZ : (process.env.TZ = hostZone)));

    /** What the clock on the wall shows in each minute, from a day before the change. */
    function wallClock(timeZone, change) {
      const format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'short' });
      return Array.from({ length: 3 * 1440 }, (_, index) => {
        const at = Date.parse(change) + (index - 1440) * MINUTE;
        const [date, clock] = format.format(at).split(' ');
        return { at, date, clock, day: (new Date(date).getUTCDay() + 6) % 7 };
      });
    }

    const time = fc
      .oneof(
        fc.integer({ min: 0, max: 1439 }),
        fc.integer({ min: 0, max: 20 }).map((n) => (1380 + 15 * n) % 1440),
      )
      .map(clockOf);
    const range = fc
      .record({ day: fc.constantFrom(5, 6, 0), from: time, to: time })
      .filter(({ from, to }) => from !== to);
    const covers = ({ day, from, to }, wall) =>
      from < to
        ? wall.day === day && wall.clock >= from && wall.clock < to
        : (wall.day === day && wall.clock >= from) || (wall.day === (day + 1) % 7 && wall.clock < to);

    for (const [timeZone, change] of CHANGES) {
      it(`agree with the wall clock of ${timeZone} on ${change.slice(0, 10)}`, () => {
        const minutes = wallClock(timeZone, change);
        const dates = fc.subarray([...new Set(minutes.map(({ date }) => date))], { maxLength: 1 });
        const places = fc.array(fc.oneof(fc.nat(2880), fc.integer({ min: 1320, max: 1560 })), {
          minLength: 5,
          maxLength: 5,
        });
        const check = (ranges, holidays, asked) => {
          const officeHours = ranges.map(({ day, from, to }) => `${DAYS[day]} ${from}-${to}`).join('; ');
          const { team } = read({ officeHours, holidays, timeZone });
          const isOpen = (wall) => !holidays.includes(wall.date) && ranges.some((one) => covers(one, wall));
          for (const place of asked) {
            const { at } = minutes[place];
            assert.equal(officeTime(team, at + MINUTE - 1), isOpen(minutes[place]) ? 'office' : 'outside');
            const opening = minutes.slice(place).find(isOpen);
            if (opening) assert.equal(nextOpening(team, at), opening.at);
            else assert.ok(nextOpening(team, at) > minutes.at(-1).at);
          }
        };
        fc.assert(fc.property(fc.array(range, { minLength: 1, maxLength: 3 }), dates, places, check), { numRuns: 60 });
      });
    }
  });
});

describe("A team's people from a variable", () => {
  const ANA = { name: 'Ana', number: '+34612345678' };
  const BO = { name: 'Bo 2', number: '612 345 679' };

  it('are read from JSON or from a list', () => {
    for (const people of [
      JSON.stringify([ANA, BO]),
      '{"Ana": "+34612345678", "Bo 2": "612 345 679"}',
      'Ana +34612345678; Bo 2 612 345 679;',
      'Ana: +34612345678, Bo 2: 612 345 679',
      'Ana, +34612345678\nBo 2, 612 345 679',
    ]) {
      const { team, problems } = read({ people });
      assert.deepEqual([team.people, problems], [[ANA, BO], []], people);
    }
    assert.deepEqual(read({ people: 'Ana +34612345678 ana@example.com' }).team.people, [
      { ...ANA, address: 'ana@example.com' },
    ]);
    for (const people of ['Di Lo di@example.com', 'Di Lo <di@example.com>'])
      assert.deepEqual(read({ people }).team.people, [{ name: 'Di Lo', number: '', address: 'di@example.com' }]);
  });

  it('are kept as far as they can be read, and the rest is named', () => {
    const { team, problems } = read({ people: 'Ana +34612345678; Bo' });
    assert.deepEqual([team.people, problems], [[ANA], [{ kind: 'people', value: 'Bo' }]]);
    assert.deepEqual(
      ['${TEAM}', '[{', ''].map((people) => read({ people }).problems[0].kind),
      ['unset', 'people', 'empty'],
    );
  });
});

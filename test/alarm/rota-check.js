const assert = require('node:assert/strict');
const { nextHandOvers, onCall, readTeam } = require('../../dist/src/alarm/team');

/**
 * Run as a program, under any TZ. It compares rotas with the zones' rules as their laws state them, which share nothing
 * with Intl, and prints how many hand-overs it has checked.
 */

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const NAMES = ['Ana', 'Bo', 'Cy'];

/** Midnight UTC of the first Sunday from this day of a month of 2027 on. */
const sunday = (month, day) =>
  Date.UTC(2027, month - 1, day + ((7 - new Date(Date.UTC(2027, month - 1, day)).getUTCDay()) % 7));

/** Each zone's offset in January, its other offset, and when that begins and ends in 2027. All are in hours. */
const ZONES = {
  'Europe/Madrid': [1, 2, sunday(3, 25) + HOUR, sunday(10, 25) + HOUR],
  'America/New_York': [-5, -4, sunday(3, 8) + 7 * HOUR, sunday(11, 1) + 6 * HOUR],
  'Australia/Lord_Howe': [11, 10.5, sunday(4, 1) - 9 * HOUR, sunday(10, 1) - 8.5 * HOUR],
  'Asia/Kathmandu': [5.75, 5.75, 0, 0],
};

/** The first time that the clocks show it; or, if they skip it, as much later as they jump. */
function momentOf(local, [usual, other, from, to]) {
  const offsetAt = (time) => (time >= from && time < to ? other : usual);
  const shown = [usual, other]
    .map((offset) => local - offset * HOUR)
    .filter((time) => time + offsetAt(time) * HOUR === local);
  return shown.length > 0 ? Math.min(...shown) : local - Math.min(usual, other) * HOUR;
}

function check(timeZone, rules, rota, clock) {
  const rotaStart = `2027-01-03T${clock}`;
  const { team, problems } = readTeam({
    people: NAMES.map((name) => ({ name, number: '1' })),
    rota,
    rotaStart,
    timeZone,
  });
  assert.deepEqual(problems, []);
  const length = rota === 'daily' ? DAY : 7 * DAY;
  let checked = 0;
  for (let shift = 1; shift * length < 360 * DAY; shift++) {
    const at = momentOf(Date.parse(`${rotaStart}Z`) + shift * length, rules);
    if (shift % 30 !== 0 && rules.slice(2).every((change) => Math.abs(at - change) > 2 * length)) continue;
    const what = `${timeZone} ${rota} ${clock} ${new Date(at).toISOString()}`;
    for (const afterMs of [-61 * MINUTE, -1, 0, 20 * MINUTE, 45 * MINUTE, 61 * MINUTE]) {
      const turn = afterMs < 0 ? shift - 1 : shift;
      const { onCall: current, next } = onCall(team, at + afterMs);
      assert.deepEqual([current.name, next.name], [NAMES[turn % 3], NAMES[(turn + 1) % 3]], `${what} ${afterMs}`);
    }
    assert.deepEqual(nextHandOvers(team, at - 1, 1), [{ at, person: team.people[shift % 3] }], what);
    checked++;
  }
  return checked;
}

let checked = 0;
// An empty zone is the host's.
for (const [zone, rules] of [...Object.entries(ZONES), ['', ZONES[process.env.TZ]]]) {
  for (const rota of ['daily', 'weekly']) {
    for (const clock of ['00:00', '01:45', '02:00', '02:15', '03:00', '08:00'])
      checked += check(zone, rules, rota, clock);
  }
}
console.log(checked);

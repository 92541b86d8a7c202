const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { bookedIn, bookingsFrom } = require('../../dist/src/alarm/bookings');
const { onCall, readTeam } = require('../../dist/src/alarm/team');

const people = ['Ana', 'Bo', 'Cy'].map((name, index) => ({ name, number: `+3460000001${index}` }));
/** The stand-in is as an older release stored one. */
function namesAt(team, now, standIn = null) {
  const turn = onCall(team, now, bookedIn(team, bookingsFrom(JSON.stringify(standIn))));
  return [turn.onCall?.name, turn.next?.name];
}

describe('A rota', () => {
  for (const TZ of ['Europe/Madrid', 'America/New_York', 'Australia/Lord_Howe', 'Asia/Kathmandu']) {
    it(`keeps its local time through daylight saving, on a host in ${TZ}`, async () => {
      const { stdout } = await promisify(execFile)(process.execPath, [require.resolve('./rota-check')], {
        env: { TZ },
      });
      assert.ok(Number(stdout) > 500);
    });
  }

  it('gives way to a stand-in who is in the team, until their end', () => {
    const { team } = readTeam({ people });
    assert.deepEqual(namesAt(team, 999, { name: 'bo', until: 1000 }), ['Bo', 'Cy']);
    assert.deepEqual(namesAt(team, 1000, { name: 'Bo', until: 1000 }), ['Ana', 'Bo']);
    assert.deepEqual(namesAt(team, 0, { name: 'Zed', until: 1000 }), ['Ana', 'Bo']);
  });

  it('names what is wrong with it, and still has somebody on call', () => {
    const { team, problems } = readTeam({
      people,
      rota: 'weekly',
      rotaStart: '2027-02-30T08:00',
      timeZone: 'Mars/Base',
    });
    assert.deepEqual(
      problems.map(({ kind }) => kind),
      ['timeZone', 'rotaStart'],
    );
    assert.deepEqual(namesAt(team, 0), ['Ana', 'Bo']);
    assert.deepEqual(namesAt(readTeam({ people: {} }).team, 0), [undefined, undefined]);
  });
});

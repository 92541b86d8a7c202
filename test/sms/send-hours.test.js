const assert = require('node:assert/strict');
const fc = require('fast-check');
const { nextOpening, readSendHours } = require('../../dist/src/sms/send-hours');

const opening = (hours, zone, time) =>
  new Date(nextOpening(readSendHours(hours, zone), Date.parse(time))).toISOString();

describe('Send hours', () => {
  it('are read as people write them, and nothing else is', () => {
    for (const text of ['08:00-21:00', '8-21', ' 8.00 – 21.00 '])
      assert.deepEqual(readSendHours(text, ''), { from: 480, to: 1260, timeZone: '' });
    for (const text of ['', '8', '08:00-08:00', '25:00-26:00', '08:60-21:00', '8am-9pm'])
      assert.equal(readSendHours(text, ''), undefined, text);
  });

  it('keep their local time through daylight saving, and may run over midnight', () => {
    assert.equal(opening('08:00-21:00', 'Europe/Madrid', '2027-03-27T20:00Z'), '2027-03-28T06:00:00.000Z');
    assert.equal(opening('08:00-21:00', 'Europe/Madrid', '2027-10-30T19:00Z'), '2027-10-31T07:00:00.000Z');
    assert.equal(opening('22:00-06:00', 'UTC', '2027-01-01T05:59Z'), '2027-01-01T05:59:00.000Z');
    assert.equal(opening('22:00-06:00', 'UTC', '2027-01-01T06:00Z'), '2027-01-01T22:00:00.000Z');
  });

  it('open at a time that the zone shows as within them, and at most a day ahead', () => {
    const zones = fc.constantFrom('Europe/Madrid', 'America/Santiago', 'Australia/Lord_Howe', 'Asia/Kathmandu');
    const times = fc.integer({ min: Date.UTC(2027, 0), max: Date.UTC(2028, 0) });
    fc.assert(
      fc.property(zones, times, (timeZone, time) => {
        const opens = nextOpening({ from: 480, to: 1260, timeZone }, time);
        const clock = new Date(opens).toLocaleTimeString('en-GB', { timeZone });
        assert.ok(opens >= time && opens - time < 13 * 3_600_000);
        assert.ok(opens === time ? clock >= '08:00:00' && clock < '21:00:00' : clock === '08:00:00', clock);
      }),
    );
  });
});

const assert = require('node:assert/strict');
const fc = require('fast-check');
const { WallClock } = require('../../../dist/src/providers/common/wall-clock');
const { inEveryHostZone } = require('../../support/awkward-input');

describe('WallClock', () => {
  inEveryHostZone(() => {
    const madrid = new WallClock('Europe/Madrid');
    const timesOf = (digits) => madrid.timesOf(digits).map((time) => new Date(time).toISOString().slice(0, 16));

    it('knows the hour that is skipped and the hour that is repeated', () => {
      assert.deepEqual(timesOf('20270328015900'), ['2027-03-28T00:59']);
      assert.deepEqual(timesOf('20270328023000'), []);
      assert.deepEqual(timesOf('20270328030000'), ['2027-03-28T01:00']);
      assert.deepEqual(timesOf('20271031023000'), ['2027-10-31T00:30', '2027-10-31T01:30']);
    });

    it('reads nothing from digits that are no date', () => {
      for (const digits of ['', '20270230120000', '20270115240000', '00000000000000', '00000101000000', '2701150930']) {
        assert.equal(madrid.isoOf(digits), undefined);
      }
    });

    it('reads back what it writes', () => {
      const clocks = ['Europe/Madrid', 'America/Santiago', 'Australia/Lord_Howe'].map((zone) => new WallClock(zone));
      fc.assert(
        fc.property(fc.constantFrom(...clocks), fc.integer({ min: 1e9, max: 4e9 }), (clock, seconds) =>
          clock.timesOf(clock.digitsAt(seconds * 1000)).includes(seconds * 1000),
        ),
      );
    });
  });
});

const assert = require('node:assert/strict');
const { mock } = require('node:test');
const { Session } = require('../../../dist/src/providers/smpp/link/session');
const { Latch } = require('../../../dist/src/providers/smpp/link/waiting');

describe('SMPP: the waits between binds', () => {
  afterEach(() => mock.restoreAll());

  it('doubles them until a bind has both lasted and worked', async () => {
    const binds = [
      { seconds: 1, worked: true },
      { seconds: 1, worked: true },
      { seconds: 60, worked: false },
      { seconds: 60, worked: true },
      { seconds: 0, worked: false },
    ];
    const waits = [];
    const done = new Latch();
    let now = 0;
    mock.method(performance, 'now', () => now);
    mock.method(Math, 'random', () => 0);
    mock.method(Latch.prototype, 'within', async (ms) => {
      if (waits.push(ms) < binds.length) return;
      session.retire();
      done.open();
    });
    const open = async () => ({ ...binds[waits.length], ending: { opened: { code: 'unreachable' } }, closing: {} });
    const changed = ({ connection }) => (now += (connection?.seconds ?? 0) * 1000);
    const session = new Session({}, { open }, 1, changed, Promise.resolve());
    await done.opened;
    assert.deepEqual(waits, [1000, 2000, 4000, 1000, 2000]);
  });
});

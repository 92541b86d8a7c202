const assert = require('node:assert/strict');
const { systemClock } = require('../../dist/src/common/clock');
const { ClockWatch } = require('../../dist/src/store/engine/clock-watch');
const { FEATURES } = require('../../dist/src/store/features');
const { Committer } = require('../../dist/src/store/engine/committer');
const { SqliteDatabase } = require('../../dist/src/store/sqlite/database');
const { scratchDir } = require('../support/scratch');
const { accountOf, bodyOf, receivingOf } = require('./data');

/** The values of SQLite's `synchronous`. */
const [NORMAL, FULL] = [1, 2];

describe("The embedded store's commits", () => {
  it('are synced, unless they only take or delete events', async () => {
    const database = await SqliteDatabase.open(scratchDir());
    const settings = { instance: '', shared: false, retentionDays: 7, maxQueued: 10 };
    const committer = new Committer(
      FEATURES,
      database,
      settings,
      { signal() {}, health() {} },
      assert.ifError,
      new ClockWatch(systemClock),
    );
    const enqueue = () => committer.call('enqueue', [[{ origin: '{}', messages: [{ body: bodyOf() }] }]]);
    const ack = () => committer.call('ackEvents', [[1]]);
    const modeOf = async (...calls) => {
      await Promise.all(calls.map((call) => call()));
      return database.file.get('synchronous');
    };
    const others = [
      enqueue,
      () => committer.call('claim', [{ account: accountOf('main'), lanes: [], maxMarked: 1, rate: 0, dailyLimit: 0 }]),
      () => committer.call('settle', [accountOf('main'), []]),
      () => committer.call('receive', [[{ account: receivingOf('main'), events: [] }]]),
    ];
    for (const other of others) {
      assert.equal(await modeOf(ack, () => committer.call('takeEvents', [[]])), NORMAL);
      assert.equal(await modeOf(other), FULL);
      assert.equal(await modeOf(ack, other), FULL);
    }
    await committer.stop();
    database.close();
  });
});

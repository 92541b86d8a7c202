const assert = require('node:assert/strict');
const { systemClock } = require('../../dist/src/common/clock');
const { ClockWatch } = require('../../dist/src/store/engine/clock-watch');
const { FEATURES } = require('../../dist/src/store/features');
const { Committer } = require('../../dist/src/store/engine/committer');
const { PostgresDatabase } = require('../../dist/src/store/postgres/database');
const { explainPostgres } = require('../../dist/src/store/postgres/explain');
const { SETTINGS } = require('../store/client');
const { bodyOf } = require('../store/data');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');
const { usePostgres } = require('./cluster');
const { Link } = require('./link');

describe('A commit that was lost in an outage', () => {
  const postgres = usePostgres();
  const keep = cleanUp();

  it('fails its calls once the database is back, and does not report the outage again', async () => {
    const link = keep(await new Link(await postgres.createDatabase()).start());
    const database = new PostgresDatabase(link.url, SETTINGS.instance);
    keep({ stop: () => database.close() });
    await database.migrate();
    const healths = [];
    const listener = { signal() {}, health: (error) => healths.push(error ? 'failed' : 'works') };
    const explain = (error) => explainPostgres(error, link.url);
    const committer = new Committer(
      FEATURES,
      database,
      { ...SETTINGS, shared: true },
      listener,
      explain,
      new ClockWatch(systemClock),
    );
    // Without rounds of housekeeping, the only commits are the test's.
    await committer.stop();
    const enqueue = (text) => committer.call('enqueue', [[{ origin: '{}', messages: [{ body: bodyOf({ text }) }] }]]);

    link.cutAtCommit({ after: 'Lost', passes: false, staysDown: true });
    const lost = assert.rejects(enqueue('Lost'), { code: 'store' });
    await until(() => link.cuts === 1);
    await assert.rejects(enqueue('During'), { code: 'store' });
    link.heal();
    await lost;
    await enqueue('After');
    assert.deepEqual(healths, ['failed', 'works']);
  });
});

const { findPostgres, Postgres, query } = require('../../test/support/postgres');
const { heading, skipped } = require('../report/print');

/** Gives `measure` a PostgreSQL server of its own, or skips the scenario where none is installed. */
async function withPostgres(scenario, measure) {
  if (!findPostgres()) {
    heading(scenario);
    return skipped('PostgreSQL', 'apt-get install postgresql');
  }
  const postgres = new Postgres();
  try {
    await measure(await postgres.start());
  } finally {
    await postgres.stop();
  }
}

/** Drops the database afterwards, so that its vacuuming does not weigh on the next run. */
function onFreshDatabase(postgres, run) {
  return async (rig, name) => {
    const storeUrl = await postgres.createDatabase();
    const result = await run(rig, name, storeUrl);
    await rig.clear();
    await query(postgres.url, `DROP DATABASE ${new URL(storeUrl).pathname.slice(1)} WITH (FORCE)`);
    return result;
  };
}

module.exports = { onFreshDatabase, withPostgres };

const { FEATURES } = require('../../dist/src/store/features');
const { Committer } = require('../../dist/src/store/engine/committer');
const { SqliteDatabase } = require('../../dist/src/store/sqlite/database');
const { explainSqlite } = require('../../dist/src/store/sqlite/explain');

const asJson = (value) => (value === undefined ? value : JSON.parse(JSON.stringify(value)));

/** Opens the embedded store in the test's own thread, where it goes by the pipeline's clock, which is from clock.js. */
function storeInThisThread() {
  let database;
  return async (options, listener, watch) => {
    const { clock } = watch;
    database ??= await clock.hold(SqliteDatabase.open(options.location, clock));
    const settings = { ...options, instance: '', shared: false };
    const committer = new Committer(
      FEATURES,
      database,
      settings,
      listener,
      (error) => explainSqlite(error, options.location),
      watch,
    );
    await clock.hold(committer.start());
    return {
      call: async (name, args) => asJson(await clock.hold(committer.call(name, asJson(args)))),
      lead: async () => true,
      resign: async () => {},
      close: () => committer.stop(),
    };
  };
}

module.exports = { storeInThisThread };

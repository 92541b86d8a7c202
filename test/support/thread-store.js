const { ClockWatch } = require('../../dist/src/store/clock-watch');
const { Committer } = require('../../dist/src/store/committer');
const { SqliteDatabase } = require('../../dist/src/store/sqlite/database');
const { explainSqlite } = require('../../dist/src/store/sqlite/explain');

const asJson = (value) => (value === undefined ? value : JSON.parse(JSON.stringify(value)));

/**
 * Opens the embedded store in the test's own thread, where it sees the test's `Date.now`. Give it to a Rig as `open`.
 * `elapsed`, if given, stands in for the clock that cannot be set.
 */
function storeInThisThread(elapsed) {
  const ownClock = elapsed && new ClockWatch(elapsed);
  let database;
  return async (options, listener, clock) => {
    database ??= await SqliteDatabase.open(options.location);
    const settings = { ...options, instance: '', shared: false };
    const committer = new Committer(
      database,
      settings,
      listener,
      (error) => explainSqlite(error, options.location),
      ownClock ?? clock,
    );
    await committer.start();
    return {
      call: async (name, args) => asJson(await committer.call(name, asJson(args))),
      lead: async () => true,
      resign: async () => {},
      close: () => committer.stop(),
    };
  };
}

module.exports = { storeInThisThread };

const { systemClock } = require('../../dist/src/common/clock');
const { ClockWatch } = require('../../dist/src/store/engine/clock-watch');
const { FEATURES } = require('../../dist/src/store/features');
const { Committer } = require('../../dist/src/store/engine/committer');
const { PostgresDatabase } = require('../../dist/src/store/postgres/database');
const { explainPostgres } = require('../../dist/src/store/postgres/explain');
const { SqliteDatabase } = require('../../dist/src/store/sqlite/database');
const { explainSqlite } = require('../../dist/src/store/sqlite/explain');
const { needs } = require('../support/needs');
const { findPostgres, Postgres } = require('../support/postgres');
const { scratchDir } = require('../support/scratch');
const { Client, SETTINGS } = require('./client');

const NOON = Date.parse('2031-03-10T12:00:00Z');

/** All that the store forgets in time. */
const TABLES = `messages origins lanes queue marks refs checks waits parked fragments inbox events seen counters`.split(
  ' ',
);

const asJson = (value) => (value === undefined ? value : JSON.parse(JSON.stringify(value)));

/** The Store interface on one engine, with a clock that only the test moves. */
class TimedClient extends Client {
  now = NOON;
  #elapsed = 0;
  #database;
  #explain;
  #statements;
  #committer;

  constructor({ database, explain, statements }) {
    super((listener) => this.#open(listener));
    this.#database = database;
    this.#explain = explain;
    this.#statements = statements;
    /** May be changed before the first call. */
    this.settings = { ...SETTINGS, shared: database.shared };
  }

  async pass(ms) {
    await this.store.lanes();
    this.now += ms;
    this.#elapsed += ms;
    await this.#committer.housekeep();
  }

  /** Sets the clock by this much, with no time passing. */
  async stepClock(ms) {
    await this.store.lanes();
    this.now += ms;
    await this.#committer.housekeep();
  }

  /** The computer is off for a while. */
  async reboot(offMs) {
    await this.store.lanes();
    await this.#committer.stop();
    this.now += offMs;
    this.#elapsed = 0;
    await this.#open(this.listener);
  }

  /** Forgets all that a process holds in memory, and starts again. */
  async restart() {
    await this.#committer.stop();
    await this.#open(this.listener);
  }

  /** The names of the tables that hold anything. */
  async filledTables() {
    await this.#committer.stop();
    return this.#database.transaction(async (connection) => {
      const filled = [];
      for (const table of TABLES) if ((await connection.query(`SELECT 1 FROM ${table}`)).length > 0) filled.push(table);
      return filled;
    });
  }

  async #open(listener) {
    this.listener = listener;
    const database = {
      shared: this.#database.shared,
      transaction: (work) => this.#database.transaction((connection) => work(this.#recording(connection), this.now)),
    };
    this.#committer = new Committer(
      FEATURES,
      database,
      this.settings,
      listener,
      this.#explain,
      new ClockWatch({ ...systemClock, elapsed: () => this.#elapsed }),
    );
    await this.#committer.start();
    return {
      call: async (name, args) => asJson(await this.#committer.call(name, asJson(args))),
      close: () => this.#committer.stop(),
    };
  }

  #recording(connection) {
    const noting = (method) => (sql, parameters) => {
      this.#statements.set(sql, parameters);
      return connection[method](sql, parameters);
    };
    const { reserve, notify } = connection;
    return {
      query: noting('query'),
      run: noting('run'),
      runBatch: (sql, batch, parameters) => {
        this.#statements.set(sql, [JSON.stringify(batch), ...parameters]);
        return connection.runBatch(sql, batch, parameters);
      },
      reserve: reserve.bind(connection),
      notify: notify.bind(connection),
    };
  }
}

/**
 * Declares a suite twice, once per engine. `this.sms` is a TimedClient on an empty store, and `this.engine` has the
 * `database` and the `statements` that have run on it.
 */
function onBothEngines(title, suite) {
  describe(`${title}, on SQLite`, () => {
    before(async function () {
      const folder = scratchDir();
      const database = await SqliteDatabase.open(folder);
      this.engine = { database, explain: (error) => explainSqlite(error, folder), statements: new Map() };
    });
    emptyForEachTest();
    suite();
  });

  describe(`${title}, on PostgreSQL`, () => {
    let postgres;
    needs('PostgreSQL', findPostgres);
    before(async function () {
      // The check of the plans gathers statistics when it chooses, so that they are the same in every run.
      postgres = await new Postgres({ autovacuum: 'off' }).start();
      const database = new PostgresDatabase(postgres.url, SETTINGS.instance);
      await database.migrate();
      await database.transaction((sql) => sql.run("INSERT INTO instances VALUES ($1, 0, '[]')", [SETTINGS.instance]));
      const { url } = postgres;
      this.engine = { database, url, explain: (error) => explainPostgres(error, url), statements: new Map() };
    });
    after(function () {
      this.engine?.database.close();
      return postgres?.stop();
    });
    emptyForEachTest();
    suite();
  });
}

function emptyForEachTest() {
  beforeEach(async function () {
    await this.engine.database.transaction(async (connection) => {
      for (const table of [...TABLES, 'opt_outs', 'simulated_opt_outs']) await connection.run(`DELETE FROM ${table}`);
      await connection.run("DELETE FROM meta WHERE name <> 'version'");
    });
    this.sms = new TimedClient(this.engine);
  });
  afterEach(function () {
    return this.sms.store.close();
  });
}

/** A test that is handed the client. */
function rule(title, test) {
  it(title, function () {
    return test(this.sms);
  });
}

module.exports = { onBothEngines, rule, TABLES, TimedClient };

const { Committer } = require('../../dist/src/store/engine/committer');
const { FEATURES, TABLES } = require('../../dist/src/store/features');
const { PostgresDatabase } = require('../../dist/src/store/postgres/database');
const { explainPostgres } = require('../../dist/src/store/postgres/explain');
const { SqliteDatabase } = require('../../dist/src/store/sqlite/database');
const { explainSqlite } = require('../../dist/src/store/sqlite/explain');
const { PEOPLE, planOf, teamOf } = require('../store/alarms/desk');
const { nextNoon, RunningClock } = require('../support/clock');
const { FakeSmsc } = require('../support/fake-smsc');
const { needs } = require('../support/needs');
const { findPostgres, Postgres } = require('../support/postgres');
const { cleanUp, Rig } = require('../support/rig');
const { scratchDir } = require('../support/scratch');

const asJson = (value) => (value === undefined ? value : JSON.parse(JSON.stringify(value)));
const codeIn = (text) => /\d{6}/.exec(text)[0];

/** A rig with a team, an alarm node and boards, on a store of either engine that goes by the test's clock. */
class SignInRig extends Rig {
  /** These are read at each deploy. A `team` or `plan` that is undefined is not deployed. */
  team = teamOf();
  plan = planOf({ groupSeconds: 0 });
  boards = { board: {} };
  /** The names of the store's calls, and the statements that have changed something. */
  calls = [];
  writes = [];
  #pending = new Set();

  /** `connect` gives the engine's database for an instance. */
  constructor(connect, clock, instance = 'one') {
    super({ clock, open: (...args) => this.#open(...args) });
    Object.assign(this, { connect, instance });
  }

  start(providers = this.providers, nodes = { send: {} }) {
    super.start(providers, nodes);
    this.#addNodes();
    return this;
  }

  async deploy(changes = {}) {
    Object.assign(this, changes);
    await super.deploy();
    this.#addNodes();
    await this.quiet();
  }

  /** With a new pipeline, which remembers nothing. */
  async restart(changes = {}) {
    await this.stop();
    Object.assign(this, changes).start();
    await this.quiet();
  }

  /** Resolves once the store has no call open, and none follows. */
  async quiet() {
    do {
      await Promise.allSettled(this.#pending);
      await this.clock.settle();
    } while (this.#pending.size > 0);
  }

  async pass(ms) {
    await this.quiet();
    this.clock.jump(ms);
    await this.quiet();
  }

  /** Asks for a code, and gives the one that reaches the fake. */
  async code(number = PEOPLE.Ana, sessions = this.sessions) {
    const { messages } = this.fake;
    const count = messages.length;
    sessions.requestCode(number, 'en');
    const { text } = await this.until(
      () => messages[count],
      () => `a code; log: ${this.log}`,
    );
    await this.until(async () => (await this.waiting()) === 0);
    return codeIn(text);
  }

  /** Asks for codes at once, and gives how many were issued. */
  async ask(...numbers) {
    const before = (await this.rows('board_codes')).length;
    for (const number of numbers) this.sessions.requestCode(number, 'en');
    await this.clock.settle();
    await this.quiet();
    return (await this.rows('board_codes')).length - before;
  }

  /** Skips the time that a refusal takes. */
  async tryCode(number, code, sessions = this.sessions) {
    const opening = sessions.open(number, code);
    let ended = false;
    opening.finally(() => (ended = true)).catch(() => undefined);
    await this.until(() => ended);
    return opening;
  }

  async signIn(number = PEOPLE.Ana) {
    return (await this.tryCode(number, await this.code(number))).token;
  }

  async who(token, isFresh = true) {
    return (await this.sessions.member(token, isFresh))?.name;
  }

  async rows(table) {
    await this.quiet();
    return this.database.transaction((sql) => sql.query(`SELECT * FROM ${table}`));
  }

  /** All that the store holds, as text. */
  async stored() {
    const tables = [];
    for (const { name } of TABLES) tables.push(await this.rows(name));
    return JSON.stringify(tables);
  }

  #addNodes() {
    const { pipeline, team, plan } = this;
    pipeline.beginDeploy();
    if (team) this.closers.push(pipeline.addTeam(team));
    if (plan) {
      const outlet = { intact: () => true, changed() {}, problem() {}, unsent() {} };
      const route = Object.keys(this.providers);
      this.alarm = pipeline.addAlarmNode({ ...plan, route, team: 'team', transliterate: false }, outlet);
      this.closers.push(this.alarm.close);
    }
    this.sessionsOf = {};
    for (const [node, more] of Object.entries(team ? this.boards : {})) {
      const spec = { node, team: team.id, provider: '', title: 'Waterworks', access: 'team', wallKey: '', url: '' };
      const { board, close } = pipeline.addBoard({ ...spec, ...more });
      this.sessionsOf[node] = board.sessions;
      this.closers.push(close);
    }
    this.sessions = this.sessionsOf.board ?? this.sessions;
    pipeline.endDeploy();
  }

  async #open(options, listener, watch) {
    const { database, explain } = await this.#track(this.connect(this.instance));
    this.database = database;
    const noting = (sql) => ({
      query: (...args) => sql.query(...args),
      run: (...args) => (this.writes.push(args[0]), sql.run(...args)),
      runBatch: (...args) => (this.writes.push(args[0]), sql.runBatch(...args)),
      reserve: (count) => sql.reserve(count),
      notify: (signal) => sql.notify(signal),
    });
    const { shared } = database;
    const timed = { shared, transaction: (work) => database.transaction((sql) => work(noting(sql), this.clock.now())) };
    const settings = { ...options, instance: this.instance, shared };
    const committer = new Committer(FEATURES, timed, settings, listener, explain, watch);
    const housekeep = committer.housekeep.bind(committer);
    committer.housekeep = () => this.#track(housekeep());
    await this.#track(committer.start());
    return {
      call: async (name, args) => {
        this.calls.push(name);
        return asJson(await this.#track(committer.call(name, asJson(args))));
      },
      lead: async () => true,
      resign: async () => {},
      close: () => committer.stop(),
    };
  }

  #track(work) {
    const done = () => this.#pending.delete(work);
    this.#pending.add(work);
    work.then(done, done);
    return this.clock.hold(work);
  }
}

/**
 * Declares a suite once per engine. It is given `start(changes)`, which starts a rig on an empty store, with a fake SMSC
 * in Spain unless it is given a `fake` or `providers`. A rig that is given another's `connect` and `clock` shares its store.
 */
function onBothStores(title, suite) {
  const declare = (newStore, isShared) => {
    const keep = cleanUp();
    async function start({ connect, clock = new RunningClock(nextNoon()), instance, settings, ...changes } = {}) {
      const fake = changes.fake ?? keep(await new FakeSmsc({ autoReport: true }).start());
      const rig = keep(new SignInRig(connect ?? (await newStore(keep)), clock, instance));
      Object.assign(rig, { fake, providers: { main: [fake, { country: 'ES', from: 'Plant', ...settings }] } }, changes);
      await rig.start().quiet();
      return rig;
    }
    suite({ start, keep, isShared });
  };

  describe(`${title}, on SQLite`, () => {
    declare(async (keep) => {
      const folder = scratchDir();
      const database = await SqliteDatabase.open(folder);
      keep({ stop: () => database.close() });
      return async () => ({ database, explain: (error) => explainSqlite(error, folder) });
    }, false);
  });

  describe(`${title}, on PostgreSQL`, () => {
    let postgres;
    needs('PostgreSQL', findPostgres);
    before(async () => (postgres = await new Postgres().start()));
    after(() => postgres?.stop());
    let stores = 0;
    declare(async (keep) => {
      const { url } = postgres;
      const schema = `store${++stores}`;
      const databases = new Map();
      keep({ stop: () => databases.forEach((database) => database.close()) });
      return async (instance) => {
        if (!databases.has(instance)) {
          const database = new PostgresDatabase(url, instance, schema);
          databases.set(instance, database);
          await database.migrate();
          await database.transaction((sql) => sql.run("INSERT INTO instances VALUES ($1, 0, '[]')", [instance]));
        }
        return { database: databases.get(instance), explain: (error) => explainPostgres(error, url) };
      };
    }, true);
  });
}

module.exports = { codeIn, onBothStores };

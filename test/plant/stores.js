const { SmsError } = require('../../dist/src/common/errors');
const { Committer } = require('../../dist/src/store/engine/committer');
const { FEATURES } = require('../../dist/src/store/features');
const { PostgresDatabase } = require('../../dist/src/store/postgres/database');
const { explainPostgres } = require('../../dist/src/store/postgres/explain');
const { ConnectionLost } = require('../../dist/src/store/postgres/session');
const { IN_MEMORY, SqliteDatabase } = require('../../dist/src/store/sqlite/database');
const { explainSqlite } = require('../../dist/src/store/sqlite/explain');

const asJson = (value) => (value === undefined ? value : JSON.parse(JSON.stringify(value)));
/** This disk is full to the last byte, so the long value with which the store probes it would only cost time. */
const shortened = (value) => (typeof value === 'string' && value.length > 100_000 ? value.slice(0, 10) : value);
const sqliteError = (code, message) => Object.assign(new Error(message), { code });

/** What outlasts a power cut. Its time is the computer's, and `isIn` says which mishaps it has at present. */
class Storage {
  async open(options, listener, watch, isIn) {
    const { shared } = this;
    const instance = shared ? options.instance : '';
    await watch.clock.hold(this.connect(instance));
    const database = {
      shared,
      transaction: (work) => this.transaction((connection) => work(connection, watch.clock.now()), isIn),
    };
    const explain = (error) => this.explain(error);
    const committer = new Committer(FEATURES, database, { ...options, instance, shared }, listener, explain, watch);
    await committer.start().catch(async (error) => {
      await committer.stop();
      throw SmsError.from(explain(error).error);
    });
    return {
      call: async (name, args) => asJson(await committer.call(name, asJson(args.map(shortened)))),
      lead: async () => true,
      resign: async () => {},
      close: () => committer.stop(),
    };
  }
}

class Disk extends Storage {
  shared = false;
  location = 'disk';
  mishaps = ['full', 'full', 'unreadable'];

  async connect() {
    this.database ??= await SqliteDatabase.open(IN_MEMORY);
  }

  /** A full disk can still be read. */
  async transaction(work, isIn) {
    if (isIn('unreadable')) throw sqliteError('SQLITE_IOERR', 'disk I/O error');
    if (!isIn('full')) return this.database.transaction(work);
    const changes = () => this.database.file.query('SELECT total_changes()')[0][0];
    return this.database.transaction(async (connection) => {
      const before = changes();
      const result = await work(connection);
      if (changes() > before) throw sqliteError('SQLITE_FULL', 'database or disk is full');
      return result;
    });
  }

  explain(error) {
    return explainSqlite(error, this.location);
  }

  close() {
    this.database?.close();
  }
}

class Server extends Storage {
  shared = true;
  mishaps = ['away'];

  /** `url` is that of an empty database. */
  constructor(url) {
    super();
    this.location = url;
  }

  /** Leases go by real time, so an instance takes the place of the one before it at once. */
  async connect(instance) {
    if (!this.database) await (this.database = new PostgresDatabase(this.location, 'plant')).migrate();
    await this.database.transaction(async (sql) => {
      await sql.run('DELETE FROM instances WHERE id <> $1', [instance]);
      await sql.run("INSERT INTO instances VALUES ($1, 0, '[]') ON CONFLICT DO NOTHING", [instance]);
    });
  }

  async transaction(work, isIn) {
    if (isIn('away')) throw new ConnectionLost('the server is away');
    return this.database.transaction(work);
  }

  explain(error) {
    return explainPostgres(error, this.location);
  }

  close() {
    this.database?.close();
  }
}

module.exports = { Disk, Server };

const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const pg = require('pg');
const { freePort, scratchDir } = require('./scratch');
const { until } = require('./wait');

const DEBIAN = '/usr/lib/postgresql';
const USER = 'sms';
const PASSWORD = 'pg-secret-4k9w';
const SIGNALS = { smart: 'SIGTERM', fast: 'SIGINT', immediate: 'SIGQUIT' };

const running = new Set();
// Ahead of the removal of the scratch folders.
process.prependListener('exit', () => running.forEach((server) => server.kill(SIGNALS.immediate)));

/** The folder of PostgreSQL's server programs, if they are installed. */
function findPostgres() {
  const versions = fs.existsSync(DEBIAN) ? fs.readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  const folders = [
    ...versions.map((version) => path.join(DEBIAN, version, 'bin')),
    ...(process.env.PATH ?? '').split(path.delimiter),
  ];
  return folders.find((folder) => ['initdb', 'postgres'].every((name) => fs.existsSync(path.join(folder, name))));
}

/** PostgreSQL refuses to run as root. */
function serverAccount() {
  if (process.getuid?.() !== 0) return {};
  const users = fs.readFileSync('/etc/passwd', 'utf8').split('\n');
  const [, , uid, gid] = ['postgres', 'nobody']
    .map((name) => users.find((line) => line.startsWith(`${name}:`)))
    .find(Boolean)
    .split(':');
  return { uid: Number(uid), gid: Number(gid) };
}

/** Runs one statement on a connection of its own, and gives its rows. */
async function query(url, sql, values) {
  const client = new pg.Client({ connectionString: url, options: '-c search_path=node_red_sms,public' });
  client.on('error', () => undefined);
  try {
    await client.connect();
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}

/** A PostgreSQL server of our own, in a scratch folder, on loopback. Commits are synced, as in production. */
class Postgres {
  log = '';
  password = PASSWORD;
  #databases = 0;

  /** `settings` are the server's, by their names in postgresql.conf. */
  constructor(settings = {}) {
    this.settings = settings;
  }

  /** After `stop`, it starts again on the same data and port. */
  async start() {
    if (!this.folder) await this.#initialise();
    const settings = { listen_addresses: '127.0.0.1', port: this.port, unix_socket_directories: '', ...this.settings };
    const args = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    const server = spawn(path.join(findPostgres(), 'postgres'), ['-D', 'data', ...args], this.#spawnOptions);
    this.server = server;
    running.add(server);
    server.on('exit', () => running.delete(server));
    server.stderr.setEncoding('utf8').on('data', (text) => (this.log += text));
    const answers = () => query(this.url, 'SELECT 1').catch(() => false);
    await until(
      () => !this.alive || answers(),
      () => `PostgreSQL to start:\n${this.log}`,
      60000,
    );
    if (!this.alive) throw new Error(`PostgreSQL ended:\n${this.log}`);
    return this;
  }

  get alive() {
    return running.has(this.server);
  }

  /** `fast` ends the sessions and shuts down cleanly, `smart` waits for them, and `immediate` is a crash. */
  async stop(mode = 'fast') {
    if (!this.alive) return;
    const exited = once(this.server, 'exit');
    this.server.kill(SIGNALS[mode]);
    await exited;
  }

  async restart(mode) {
    await this.stop(mode);
    return this.start();
  }

  /** Turns TLS on, with a self-signed certificate for a host name or an address. Gives the certificate's file. */
  async useCertificate(subject) {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test
      -addext subjectAltName=${subject} -keyout data/server.key -out data/server.crt`;
    execFileSync('openssl', request.split(/\s+/), { ...this.#spawnOptions, env: process.env });
    this.settings.ssl = 'on';
    await this.restart();
    return path.join(this.folder, 'data', 'server.crt');
  }

  /** Gives the URL of a new, empty database. `options` are those of CREATE DATABASE. */
  async createDatabase(options = '') {
    const name = `test_${++this.#databases}`;
    await query(this.url, `CREATE DATABASE ${name} ${options}`);
    return new URL(name, this.url).href;
  }

  get #spawnOptions() {
    return { ...serverAccount(), cwd: this.folder, env: { LC_ALL: 'C' }, stdio: ['ignore', 'ignore', 'pipe'] };
  }

  async #initialise() {
    this.folder = scratchDir();
    this.port = await freePort();
    this.url = `postgres://${USER}:${PASSWORD}@127.0.0.1:${this.port}/postgres`;
    const { uid, gid } = serverAccount();
    if (uid !== undefined) fs.chownSync(this.folder, uid, gid);
    fs.writeFileSync(path.join(this.folder, 'password'), PASSWORD);
    fs.chmodSync(path.join(this.folder, 'password'), 0o644);
    execFileSync(
      path.join(findPostgres(), 'initdb'),
      ['-D', 'data', '-U', USER, '--pwfile=password', '--auth=scram-sha-256', '--encoding=UTF8', '--no-sync'],
      this.#spawnOptions,
    );
  }
}

function findPgBouncer() {
  const folders = ['/usr/sbin', ...(process.env.PATH ?? '').split(path.delimiter)];
  return folders.map((folder) => path.join(folder, 'pgbouncer')).find((file) => fs.existsSync(file));
}

/** Starts PgBouncer in front of the database at `url`. `settings` are those of pgbouncer.ini. */
async function startPgBouncer(url, settings) {
  const folder = scratchDir();
  fs.chmodSync(folder, 0o755);
  const port = await freePort();
  const own = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'scram-sha-256',
    auth_file: 'users',
  };
  const lines = Object.entries({ ...own, ...settings }).map(([name, value]) => `${name} = ${value}`);
  const databases = `* = host=127.0.0.1 port=${new URL(url).port}`;
  fs.writeFileSync(path.join(folder, 'ini'), ['[databases]', databases, '[pgbouncer]', ...lines, ''].join('\n'));
  fs.writeFileSync(path.join(folder, 'users'), `"${USER}" "${PASSWORD}"\n`);
  const server = spawn(findPgBouncer(), ['ini'], {
    ...serverAccount(),
    cwd: folder,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  running.add(server);
  const exited = once(server, 'exit').then(() => running.delete(server));
  let log = '';
  server.stderr.setEncoding('utf8').on('data', (text) => (log += text));
  await until(
    () => log.includes('process up'),
    () => `PgBouncer to start:\n${log}`,
  );
  const stop = () => {
    server.kill('SIGKILL');
    return exited;
  };
  return { url: Object.assign(new URL(url), { port }).href, stop };
}

module.exports = { findPgBouncer, findPostgres, Postgres, query, startPgBouncer };

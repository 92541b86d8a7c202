import { SmsError } from '../../message/errors';
import type { Connection } from './database';

/** The few places where the engines' schemas differ. */
export interface SchemaDialect {
  /** The type of a primary key that is one number. */
  key: string;
  /** Goes after a table that is only ever read by its primary key. */
  clustered: string;
  /** The type of a text column that is compared byte by byte. */
  name: string;
  /** Other instances may use the same tables. */
  shared: boolean;
}

type Migration = (dialect: SchemaDialect) => string[];

/** The schema's version is the length of this list. A released entry never changes: add another. */
const MIGRATIONS: Migration[] = [
  ({ key, clustered, name }) => [
    // `state` is null until it first changes. `peer` is the recipient's last digits. `done_at` starts retention.
    `CREATE TABLE messages (
      seq ${key}, id ${name} NOT NULL, peer bigint, status text NOT NULL, wake_at bigint, done_at bigint,
      shared_origin bigint, body text NOT NULL, state text, origin text)`,
    'CREATE UNIQUE INDEX messages_id ON messages (id)',
    // `peer` is never null. The condition keeps a planner from walking this index in search of a `seq`.
    'CREATE INDEX messages_peer ON messages (peer, seq) WHERE peer IS NOT NULL',
    'CREATE INDEX messages_wake ON messages (wake_at) WHERE wake_at IS NOT NULL',
    'CREATE INDEX messages_done ON messages (done_at) WHERE done_at IS NOT NULL',
    `CREATE TABLE origins (seq ${key}, uses bigint NOT NULL, origin text NOT NULL)`,

    // A waiting message is in `queue`, or else in the `entries` of one row of `marks`.
    `CREATE TABLE lanes (id ${key}, size bigint NOT NULL, lane text NOT NULL)`,
    `CREATE TABLE queue (
      lane bigint, rank bigint, seq bigint, parts bigint NOT NULL, PRIMARY KEY (lane, rank, seq)) ${clustered}`,
    `CREATE TABLE marks (
      instance ${name}, provider ${name}, carrier text NOT NULL, entries text NOT NULL,
      PRIMARY KEY (instance, provider))`,

    `CREATE TABLE refs (ref ${name}, seq bigint, PRIMARY KEY (ref, seq)) ${clustered}`,
    `CREATE TABLE checks (seq ${key}, provider ${name} NOT NULL, in_doubt bigint NOT NULL, due bigint NOT NULL)`,
    'CREATE INDEX checks_due ON checks (provider, in_doubt, due)',
    `CREATE TABLE waits (seq ${key}, peer bigint, provider ${name} NOT NULL, until ${name} NOT NULL)`,
    'CREATE INDEX waits_peer ON waits (peer, seq) WHERE peer IS NOT NULL',
    'CREATE INDEX waits_provider ON waits (provider, until)',
    `CREATE TABLE parked (seq ${key}, due bigint NOT NULL, report text NOT NULL)`,
    'CREATE INDEX parked_due ON parked (due)',

    `CREATE TABLE fragments (name ${name} PRIMARY KEY, due bigint NOT NULL, parts text NOT NULL)`,
    'CREATE INDEX fragments_due ON fragments (due)',
    `CREATE TABLE inbox (
      seq ${key}, at bigint NOT NULL, provider text NOT NULL, simulated bigint NOT NULL, record text NOT NULL)`,
    'CREATE INDEX inbox_at ON inbox (at)',
    `CREATE TABLE events (seq ${key}, home ${name} NOT NULL, channel text NOT NULL, data text NOT NULL,
      shared_origin bigint)`,
    'CREATE INDEX events_home ON events (home, seq)',

    `CREATE TABLE seen (name ${name} PRIMARY KEY, until bigint NOT NULL) ${clustered}`,
    'CREATE INDEX seen_until ON seen (until)',
    `CREATE TABLE opt_outs (peer bigint, number ${name}, at bigint NOT NULL, PRIMARY KEY (peer, number)) ${clustered}`,
    `CREATE TABLE counters (name ${name} PRIMARY KEY, value bigint NOT NULL, until bigint NOT NULL) ${clustered}`,
    `CREATE TABLE instances (id ${name} PRIMARY KEY, seen_at bigint NOT NULL, providers text NOT NULL)`,
    // Each instance's latest commit, for when its connection breaks before the answer.
    `CREATE TABLE commits (instance ${name} PRIMARY KEY, token text NOT NULL, at bigint NOT NULL)`,
  ],
  ({ clustered, name, shared }) => [
    // Each index that changes costs an SD card a page with every commit, and a sole instance needs neither of these.
    ...(shared
      ? []
      : [
          'DROP INDEX events_home',
          'ALTER TABLE marks RENAME TO indexed_marks',
          `CREATE TABLE marks (
            instance ${name}, provider ${name}, carrier text NOT NULL, entries text NOT NULL,
            PRIMARY KEY (instance, provider)) ${clustered}`,
          'INSERT INTO marks SELECT * FROM indexed_marks',
          'DROP TABLE indexed_marks',
        ]),
    `CREATE TABLE simulated_opt_outs (
      peer bigint, number ${name}, at bigint NOT NULL, PRIMARY KEY (peer, number)) ${clustered}`,
    // On a shared store: the project that each node and instance belongs to, and the node that an event is about.
    `CREATE TABLE members (id ${name} PRIMARY KEY, project ${name} NOT NULL)`,
    `ALTER TABLE events ADD COLUMN owner ${name}`,
    // Version 1 did not note since when its nodes had been listening. Only a store that is upgraded has a version here.
    "INSERT INTO meta SELECT 'upgraded', value FROM meta WHERE name = 'version'",

    `CREATE TABLE alarm_plans (node ${name} PRIMARY KEY, plan text NOT NULL)`,
    // `slot` stands for the node and key while this is their alarm. `stage` is 0 while it is being passed on, 1 while it
    // is unanswered, and 2 once it is no longer open.
    `CREATE TABLE alarms (
      id ${name} PRIMARY KEY, node ${name} NOT NULL, slot ${name}, code bigint NOT NULL, stage bigint NOT NULL,
      raised_at bigint NOT NULL, due bigint, done_at bigint, alarm text NOT NULL, origin text NOT NULL)`,
    'CREATE INDEX alarms_slot ON alarms (slot) WHERE slot IS NOT NULL',
    // `code` is always above 0. The condition keeps a planner from walking this index in search of a `slot`.
    'CREATE INDEX alarms_code ON alarms (code) WHERE slot IS NOT NULL AND code > 0',
    'CREATE INDEX alarms_stage ON alarms (stage, node, raised_at)',
    'CREATE INDEX alarms_due ON alarms (due) WHERE due IS NOT NULL',
    'CREATE INDEX alarms_done ON alarms (done_at) WHERE done_at IS NOT NULL',
    // One person's being told of one alarm in one step. `owed` is the kind of text that is still to be written to them,
    // `message` the id of the text that alerts them, and `told_at` when that left.
    `CREATE TABLE alerts (
      alarm ${name}, number ${name}, step bigint, node ${name} NOT NULL, peer bigint NOT NULL, name text NOT NULL,
      code bigint NOT NULL, owed ${name}, message ${name}, told_at bigint, simulated bigint NOT NULL, failed bigint NOT NULL,
      PRIMARY KEY (alarm, number, step)) ${clustered}`,
    'CREATE INDEX alerts_owed ON alerts (node, number, owed, code) WHERE owed IS NOT NULL',
    'CREATE INDEX alerts_message ON alerts (message) WHERE message IS NOT NULL',
    'CREATE INDEX alerts_told ON alerts (peer) WHERE told_at IS NOT NULL',
    // After a text of a kind to a person, the next waits `until`. `lone` is its alarm, if it was about only one.
    `CREATE TABLE alarm_groups (
      node ${name}, number ${name}, kind ${name}, until bigint NOT NULL, lone ${name}, PRIMARY KEY (node, number, kind))`,
    'CREATE INDEX alarm_groups_until ON alarm_groups (until)',
  ],
];

export const SCHEMA_VERSION = MIGRATIONS.length;

export class NewerSchema extends SmsError {
  constructor(version: number) {
    super(
      'store',
      `The SMS store has schema version ${version}, and this release of @sms-pipeline/node-red-sms knows only up to ` +
        `${SCHEMA_VERSION}. Upgrade the package; the store was left as it is.`,
    );
  }
}

/** Brings the schema up to date inside the caller's transaction, which must keep other instances out. */
export async function migrate(connection: Connection, dialect: SchemaDialect): Promise<void> {
  await connection.run(`CREATE TABLE IF NOT EXISTS meta (name ${dialect.name} PRIMARY KEY, value text NOT NULL)`);
  const [stored] = await connection.query<[string]>("SELECT value FROM meta WHERE name = 'version'");
  const version = Number(stored?.[0] ?? 0);
  if (!(version <= SCHEMA_VERSION)) throw new NewerSchema(version);
  if (version === SCHEMA_VERSION) return;
  for (const migration of MIGRATIONS.slice(version)) {
    for (const statement of migration(dialect)) await connection.run(statement);
  }
  await connection.run(
    "INSERT INTO meta VALUES ('version', $1) ON CONFLICT (name) DO UPDATE SET value = excluded.value",
    [String(SCHEMA_VERSION)],
  );
}

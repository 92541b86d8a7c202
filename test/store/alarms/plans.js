const assert = require('node:assert/strict');
const { query } = require('../../support/postgres');

/** The tables that grow, and the columns by which a few of their rows are found. */
const KEYS = {
  alarms: ['id', 'slot', 'cleared_slot', 'silenced_node', 'code', 'stage', 'due', 'done_at'],
  alerts: ['alarm', 'node', 'message', 'peer'],
  messages: ['id', 'seq', 'peer', 'wake_at', 'done_at'],
};
/** A step of the clock reads every alarm. A start, a deploy, the list and a silence with * read those that have not cleared. */
const MAY_WALK = /^SELECT id FROM alarms$|slot IS NOT NULL AND code > 0( AND \(changed_at| AND stage \+| GROUP BY|$)/;

/** Each must be noticed, or the check proves nothing. */
const WALKS = [
  ['SELECT id FROM alarms WHERE raised_at = $1', [1]],
  ['DELETE FROM alerts WHERE code = $1', [1]],
];

/** A statement about given alarms or a given text must go by those, and not by an index that holds a whole flood. */
function keysFor(table, sql) {
  const [, first] =
    /FROM alerts WHERE (alarm|message|peer) /.exec(sql) ??
    /UPDATE alerts [^]*?WHERE (?:alerts\.)?(alarm|message) /.exec(sql) ??
    [];
  return table === 'alerts' && first ? [first] : KEYS[table];
}

/** One end of an index. */
const readsOneEnd = (table, sql) =>
  new RegExp(`FROM ${table} WHERE \\w+ IS NOT NULL( AND code > 0)? ORDER BY \\w+( DESC)? LIMIT 1`).test(sql);

async function sqliteWalks(database, sql, parameters) {
  const steps = (await database.query(`EXPLAIN QUERY PLAN ${sql}`, parameters)).map((row) => row[3]);
  return steps.filter((step) => {
    const [verb, table] = step.split(' ');
    if (!['SCAN', 'SEARCH'].includes(verb) || !(table in KEYS)) return false;
    if (readsOneEnd(table, sql)) return !step.includes('INDEX');
    return /AUTOMATIC|ANY\(/.test(step) || !keysFor(table, sql).some((key) => new RegExp(`\\(${key}[=<>]`).test(step));
  });
}

/** A prepared statement gets a plan for its values at first, and later one for any values. */
function postgresWalks(database, sql, parameters = []) {
  const values = parameters.map((value) => (value === null ? 'NULL' : `$value$${value}$value$`));
  const walksIn = ({
    'Node Type': type,
    'Relation Name': table,
    'Index Name': index,
    'Index Cond': by = '',
    Plans = [],
  }) => {
    const below = Plans.flatMap(walksIn);
    if (!(table in KEYS) || !type.endsWith('Scan') || type === 'Tid Scan') return below;
    const seeks = keysFor(table, sql).some((key) => new RegExp(`^\\(+${key} [=<>]`).test(by));
    return seeks || (index && readsOneEnd(table, sql)) ? below : [`${type} on ${index ?? table} ${by}`, ...below];
  };
  return database.transaction(async (connection) => {
    const walks = [];
    await connection.run(`PREPARE explained AS ${sql}`);
    for (const mode of ['custom', 'generic']) {
      const [[[{ Plan }]]] = await connection.session.query(
        `SET LOCAL plan_cache_mode = force_${mode}_plan;
         EXPLAIN (FORMAT JSON) EXECUTE explained ${values.length > 0 ? `(${values})` : ''}`,
      );
      walks.push(...walksIn(Plan));
    }
    await connection.session.query('DEALLOCATE explained');
    return walks;
  });
}

async function walksOf(database, statements) {
  const walks = [];
  for (const [sql, parameters] of statements) {
    const found = await (database.shared ? postgresWalks : sqliteWalks)(database, sql, parameters);
    if (found.length > 0) walks.push({ sql, found });
  }
  return walks;
}

module.exports = () => {
  it('walks no large table in any statement about alarms', async function () {
    await this.sms.store.close();
    const { database, statements, url } = this.engine;
    const toExplain = [...statements].filter(([sql]) => /\b(alarms|alerts)\b/.test(sql) && !MAY_WALK.test(sql));
    assert.ok(toExplain.length > 20);
    assert.equal((await walksOf(database, WALKS)).length, WALKS.length);
    assert.deepEqual(await walksOf(database, toExplain), []);
    if (!database.shared) return;

    // Statistics from a quiet hour are what a flood meets.
    for (const command of ['ANALYZE', 'VACUUM']) {
      await query(url, command);
      assert.deepEqual(await walksOf(database, toExplain), []);
    }
  });
};

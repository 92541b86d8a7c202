const assert = require('node:assert/strict');
const { query } = require('../../support/postgres');

/** The tables that grow with the traffic, and the columns that their indexes start with, the primary key's first. */
const LEADING = {
  messages: ['seq', 'id', 'peer', 'wake_at', 'done_at'],
  queue: ['lane'],
  refs: ['ref'],
  checks: ['seq', 'provider'],
  waits: ['seq', 'peer', 'provider'],
  seen: ['name', 'until'],
};
const LARGE = new RegExp(`\\b(${Object.keys(LEADING).join('|')})\\b`);

/** Each must be noticed, or the check proves nothing. */
const WALKS = [
  ['SELECT body FROM messages WHERE status = $1', ['queued']],
  ['DELETE FROM queue WHERE seq = $1', [1]],
  ['SELECT seq FROM queue WHERE lane = $1 ORDER BY parts LIMIT 5', [1]],
];

/** A range of `seq` would serve these too, by reading all of it. */
const isByPeer = (sql) => / peer (=|BETWEEN) /.test(sql);

async function sqliteWalks(database, sql, parameters) {
  const steps = (await database.query(`EXPLAIN QUERY PLAN ${sql}`, parameters)).map((row) => row[3]);
  // What `least` asks for is one end of an index.
  const ends = [...sql.matchAll(/FROM (\w+) WHERE (\w+) IS NOT NULL ORDER BY \2 LIMIT 1/g)].map(([, table]) => table);
  return steps.filter((step) => {
    const [verb, table] = step.split(' ');
    if (step.includes('TEMP B-TREE FOR ORDER BY')) return sql.includes('LIMIT');
    if (!['SCAN', 'SEARCH'].includes(verb) || !(table in LEADING) || ends.includes(table)) return false;
    return !(isByPeer(sql) ? /peer[=>]\?/ : /\?/).test(step) || /AUTOMATIC|ANY\(/.test(step);
  });
}

/** A prepared statement gets a plan for its values at first, and later one for any values. */
function postgresWalks(database, sql, parameters = []) {
  const values = parameters.map((value) => (value === null ? 'NULL' : `$value$${value}$value$`));
  return database.transaction(async (connection) => {
    const walks = [];
    await connection.run(`PREPARE explained AS ${sql}`);
    for (const mode of ['custom', 'generic']) {
      const [[[{ Plan }]]] = await connection.session.query(
        `SET LOCAL plan_cache_mode = force_${mode}_plan;
         EXPLAIN (FORMAT JSON) EXECUTE explained ${values.length > 0 ? `(${values})` : ''}`,
      );
      walks.push(...walksIn(Plan, []));
      if (isByPeer(sql) && !JSON.stringify(Plan).includes('_peer')) walks.push('not by peer');
    }
    await connection.session.query('DEALLOCATE explained');
    return walks;
  });
}

function walksIn(node, above) {
  const { 'Node Type': type, 'Relation Name': table, 'Index Name': index, 'Index Cond': condition = '' } = node;
  const below = (node.Plans ?? []).flatMap((child) => walksIn(child, [type, ...above]));
  if (!(table in LEADING) || !type.endsWith('Scan') || type === 'Tid Scan') return below;
  const leading = LEADING[table].filter((_, position) => (index === `${table}_pkey`) === (position === 0));
  const seeks = leading.some((column) => new RegExp(`\\(${column} [=<>]`).test(condition));
  const readsOneEnd = index && above[0] === 'Limit' && !node.Filter;
  const readsAllForFew = above[0] === 'Aggregate' || (above[0] === 'Sort' && above.includes('Limit'));
  return (seeks || readsOneEnd) && !readsAllForFew ? below : [`${above[0]}: ${type} on ${index ?? table}`, ...below];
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
  it('walks no large table in any statement', async function () {
    await this.sms.add();
    await this.sms.store.close();
    const { database, statements } = this.engine;
    const toExplain = [...statements].filter(([sql]) => LARGE.test(sql));
    assert.ok(toExplain.length > 0);
    assert.equal((await walksOf(database, WALKS)).length, WALKS.length);
    assert.deepEqual(await walksOf(database, toExplain), []);
    if (!database.shared) return;

    // Statistics from a quiet hour are what a flood meets.
    for (const command of ['ANALYZE', 'VACUUM']) {
      await query(this.engine.url, command);
      assert.deepEqual(await walksOf(database, toExplain), []);
    }
  });
};

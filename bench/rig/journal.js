const { oldAlarmOf } = require('../../dist/src/alarm/outcome');
const { newId } = require('../../dist/src/common/id');
const { writeJournal } = require('../../dist/src/store/alarms/journal-rows');
const { packOld } = require('../../dist/src/store/alarms/old-record');
const { loadAlarms, saveAlarms } = require('../../dist/src/store/alarms/rows');
const { Transaction } = require('../../dist/src/store/engine/transaction');
const { SqliteDatabase } = require('../../dist/src/store/sqlite/database');

const DAY_MS = 86_400_000;
/** A little less than the default retention, so that no purge falls due during a run. */
const RECENT_MS = 6.9 * DAY_MS;
const KEYS = 500;
const AT_ONCE = 1000;

const keyAt = (index) => `station${index % KEYS}/level`;

/** A copy with its own key, times and taker. One in ten cleared before anybody took it. */
function copyOf(model, index, raisedAt, people) {
  const isTaken = index % 10 !== 0;
  const takenAt = raisedAt + 1000 + ((index * 7919) % 600_000);
  return {
    ...model,
    id: newId(),
    key: keyAt(index),
    code: 1 + (index % 999),
    raisedAt,
    by: isTaken ? people[index % people.length] : undefined,
    takenAt: isTaken ? takenAt : undefined,
    clearedAt: takenAt + ((index * 104_729) % 1_800_000),
    story: model.story.map((entry) => ({ ...entry, at: entry.at - model.raisedAt + raisedAt })),
    alerts: model.alerts.map((alert) => ({ ...alert, textId: newId() })),
  };
}

/**
 * Fills a closed store with copies of the one cleared alarm that it holds, evenly over the last days. Those of the last
 * week are whole, and the others are old. Gives the ids of the oldest and a middle one, and the disk that an old one takes.
 */
async function fillJournal(folder, { count, days, people }) {
  const database = await SqliteDatabase.open(folder);
  const filled = { old: 0 };
  await database.transaction(async (connection, now) => {
    const tx = new Transaction(connection, now, { shared: false }, []);
    const [model] = await loadAlarms(tx, 'id', await tx.column('SELECT id FROM alarms'));
    const timeAt = (index) => Math.round(now - 3_600_000 - days * DAY_MS * (1 - index / count));
    for (let first = 0; first < count; first += AT_ONCE) {
      const indexes = Array.from({ length: Math.min(AT_ONCE, count - first) }, (_, index) => first + index);
      const alarms = indexes.map((index) => copyOf(model.alarm, index, timeAt(index), people));
      const old = alarms.filter(({ raisedAt }) => raisedAt < now - RECENT_MS).map(oldAlarmOf);
      await tx.runBatch(
        'INSERT INTO old_alarms SELECT * FROM ROWS($1, id text, alarm text, raised_at bigint, done_at bigint) AS r',
        old.map((alarm) => [alarm.id, packOld(alarm), alarm.raisedAt, alarm.clearedAt]),
      );
      await writeJournal(
        tx,
        old.map((alarm) => ({ alarm })),
      );
      await saveAlarms(
        tx,
        alarms.slice(old.length).map((alarm) => ({ ...model, alarm, stored: undefined })),
      );
      filled.old += old.length;
      filled.oldest ??= alarms[0].id;
      filled.middle = first <= count / 2 ? alarms[0].id : filled.middle;
    }
  });
  const sql = "SELECT sum(pgsize) FROM dbstat('store') WHERE name LIKE $1";
  const [[[oldBytes]], [[journalBytes]]] = await Promise.all(
    ['%old_alarms%', 'journal%'].map((name) => database.query(sql, [name])),
  );
  database.close();
  return { ...filled, bytesEach: oldBytes / filled.old + journalBytes / count };
}

module.exports = { fillJournal, KEYS };

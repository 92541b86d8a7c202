const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { gunzipSync } = require('node:zlib');
const { PostgresDatabase } = require('../../dist/src/store/postgres/database');
const { salvageStore } = require('../../dist/src/store/salvage/salvage');
const { SqliteDatabase } = require('../../dist/src/store/sqlite/database');
const { usePostgres } = require('../cluster/cluster');
const { query } = require('../support/postgres');
const { scratchDir } = require('../support/scratch');
const { until } = require('../support/wait');
const { Desk } = require('./alarms/desk');
const { Client, SETTINGS } = require('./client');
const { BEN, partOf } = require('./data');
const { TimedClient } = require('./engines');
const { pagesOf, wipePage } = require('./raw-file');

/** Written by make-release-fixture.js. Each message's text, and each alarm's key, says what state it was left in. */
const fixture = (release, name) => fs.readFileSync(path.join(__dirname, 'fixtures', `release-${release}`, name));

function embeddedStore(release, suffix = '') {
  const folder = scratchDir();
  for (const name of ['store.db', 'store.db-wal']) {
    fs.writeFileSync(path.join(folder, name), gunzipSync(fixture(release, `${name}${suffix}.gz`)));
  }
  return folder;
}

async function assertOpensWhole(sms, records) {
  const { store } = sms;
  const lasting = ({ id, to, text, parts, queuedAt, sentAt }) => ({ id, to, text, parts, queuedAt, sentAt });
  for (const record of records.filter(({ text }) => !text.startsWith('marked'))) {
    const found = await sms.record(record.id);
    assert.deepEqual([lasting(found), found.status], [lasting(record), record.status]);
  }
  assert.deepEqual(
    [await store.value('secret:main', 'other'), await store.value('cursor:replies')],
    ['first-secret', '42'],
  );

  while (await store.abandonChecks([]));
  const sent = [];
  await until(async () => {
    sent.push(...(await sms.attempt({ kind: 'accepted', ids: [] })));
    return (await sms.waiting()) === 1;
  }, 'all but the held message to be sent');
  assert.deepEqual(sent.find(({ body }) => body.text === 'partly sent').progress.ids, ['s1', null]);
  await sms.report({ providerId: 'h2' });
  await sms.report({ providerId: 'd1' });
  await sms.reply(BEN, 'on my way');
  await sms.add({ text: 'barred', to: '+44770000009' }, { text: 'queued', repeatSeconds: 1 });

  const brief = ({ sms: { text, status, maybeDuplicate, error }, origin }) =>
    `${text} | ${origin.topic} | ${error?.code ?? status}${maybeDuplicate ? ' | maybe twice' : ''}`;
  const outcomes = await sms.outcomes();
  assert.deepEqual(outcomes.map(brief).sort(), [
    'awaits a reply | awaits a reply | accepted',
    'awaits delivery | awaits delivery | delivered',
    'barred | alarm | opted_out',
    'in doubt | in doubt | accepted | maybe twice',
    'listed 1 | list | accepted',
    'listed 2 | list | accepted',
    'marked | marked | accepted | maybe twice',
    'marked, report parked | marked, report parked | accepted',
    'not yet emitted | not yet emitted | accepted',
    'partly sent | partly sent | accepted',
    'queued | alarm | duplicate',
    'queued | queued | accepted',
    'refused | refused | invalid_text',
  ]);
  assert.equal(outcomes.find(({ origin }) => origin.topic === 'list').origin.payload, 'Presión 😀 '.repeat(500));
  assert.deepEqual(
    (await sms.reports()).map(({ sms: { text, status } }) => `${text} | ${status}`).sort(),
    ['awaits delivery', 'half reported', 'marked, report parked', 'not yet emitted'].map(
      (text) => `${text} | delivered`,
    ),
  );
  // The stored part is joined with these, unless it has been emitted alone as overdue.
  await sms.receive([2, 3].map((number) => partOf(number, '+', { from: '4456' })));
  const texts = (await sms.inbound()).map(({ text }) => text.replace('++', ''));
  assert.deepEqual(texts.sort(), ['fragment', 'on my way', 'unread']);
}

for (const release of ['1.0.0', '1.1.0']) {
  describe(`A store that version ${release} wrote`, () => {
    let sms;
    function check(location, engine) {
      sms = Client.at(location, { retentionDays: 36500 });
      return assertOpensWhole(sms, JSON.parse(fixture(release, `${engine}.json`)));
    }
    afterEach(() => sms?.store.close());

    it('opens whole on SQLite', () => check(embeddedStore(release), 'sqlite'));

    it('can be salvaged before it was ever migrated', async () => {
      const folder = embeddedStore(release);
      wipePage(folder, (await pagesOf(folder, 'queue'))[0]);
      assert.ok(await salvageStore(folder));
      await check(folder, 'sqlite');
    });

    describe('on PostgreSQL', () => {
      const postgres = usePostgres();

      it('opens whole', async () => {
        await query(postgres.url, fixture(release, 'postgres.sql').toString());
        await check(postgres.url, 'postgres');
      });
    });
  });
}

describe('The alarms that version 1.1.0 left open', () => {
  let sms;
  let database;
  afterEach(async () => {
    await sms.store.close();
    database.close();
  });

  async function assertGoOn(engine) {
    const { madeAt, alarms } = JSON.parse(fixture('1.1.0', `${engine}-alarms.json`));
    sms = new TimedClient({ database, explain: assert.ifError, statements: new Map() });
    sms.now = madeAt;
    const desk = new Desk(sms).with({ groupSeconds: 60 });
    const byCode = (list) => list.toSorted((a, b) => a.code - b.code);
    const added = { next: undefined, waitingFor: undefined, unseen: undefined, severity: undefined, to: undefined };
    const asReleased = (alarm) => JSON.parse(JSON.stringify({ ...alarm, ...added }));
    assert.deepEqual(byCode(await desk.list()).map(asReleased), byCode(alarms));
    const inJournal = await sms.store.searchJournal({ team: 'team' }, 100);
    assert.deepEqual(byCode(inJournal.alarms).map(asReleased), byCode(alarms));
    assert.deepEqual(await desk.raise('told', 'taken'), ['unchanged', 'unchanged']);
    assert.deepEqual(await desk.heads(), ['Bo: ALARM 7: unsent']);

    await sms.pass(60_000);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 6: grouped']);
    await desk.reply('Ana', 'OK');
    await sms.pass(40_000);
    assert.deepEqual(await desk.heads(), ['Cy: ALARM 4: delayed', 'Ana: Still open']);
    await sms.pass(200_000);
    assert.deepEqual(await desk.heads(), ['Bo: ALARM 5: told']);
    await desk.reply('Ana', 'OK 5');
    assert.deepEqual(await desk.heads(), ['Bo: Ana has taken alarm 5: told']);
    await desk.raise('new');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 8: new']);
    assert.deepEqual(await desk.states(), [
      'cleared cleared',
      'taken taken by Ana',
      'unanswered unanswered',
      'delayed raised',
      'told taken by Ana',
      'grouped taken by Ana',
      'unsent raised',
      'new raised',
    ]);
  }

  it('go on, on SQLite', async () => {
    database = await SqliteDatabase.open(embeddedStore('1.1.0', '-alarms'));
    await assertGoOn('sqlite');
  });

  describe('on PostgreSQL', () => {
    const postgres = usePostgres();

    it('go on', async () => {
      await query(postgres.url, fixture('1.1.0', 'postgres-alarms.sql').toString());
      database = new PostgresDatabase(postgres.url, SETTINGS.instance);
      await database.migrate();
      const join = "INSERT INTO instances VALUES ($1, 0, '[]') ON CONFLICT DO NOTHING";
      await database.transaction((sql) => sql.run(join, [SETTINGS.instance]));
      await assertGoOn('postgres');
    });
  });
});

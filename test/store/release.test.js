const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { gunzipSync } = require('node:zlib');
const { salvageStore } = require('../../dist/src/store/salvage/salvage');
const { usePostgres } = require('../cluster/cluster');
const { query } = require('../support/postgres');
const { scratchDir } = require('../support/scratch');
const { until } = require('../support/wait');
const { Client } = require('./client');
const { BEN, partOf } = require('./data');
const { pagesOf, wipePage } = require('./raw-file');

/** Written by make-release-fixture.js. Each message's text says what state it was left in. */
const fixture = (name) => fs.readFileSync(path.join(__dirname, 'fixtures', 'release-1.0.0', name));

function embeddedStore() {
  const folder = scratchDir();
  for (const name of ['store.db', 'store.db-wal']) {
    fs.writeFileSync(path.join(folder, name), gunzipSync(fixture(`${name}.gz`)));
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

describe('A store that version 1.0.0 wrote', () => {
  let sms;
  const check = (location, engine) =>
    assertOpensWhole((sms = Client.at(location, { retentionDays: 36500 })), JSON.parse(fixture(`${engine}.json`)));
  afterEach(() => sms?.store.close());

  it('opens whole on SQLite', () => check(embeddedStore(), 'sqlite'));

  it('can be salvaged before it was ever migrated', async () => {
    const folder = embeddedStore();
    wipePage(folder, (await pagesOf(folder, 'queue'))[0]);
    assert.ok(await salvageStore(folder));
    await check(folder, 'sqlite');
  });

  describe('on PostgreSQL', () => {
    const postgres = usePostgres();

    it('opens whole', async () => {
      await query(postgres.url, fixture('postgres.sql').toString());
      await check(postgres.url, 'postgres');
    });
  });
});

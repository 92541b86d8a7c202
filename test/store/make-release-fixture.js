// Has a released build write a store on each engine, and keeps both as a crash would leave them:
//   node test/store/make-release-fixture.js <a built checkout of the release>
// A fixture never changes. That of 1.0.0 is from commit e843323, and that of 1.1.0 from 7bce7e1.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { gzipSync } = require('node:zlib');
const { findPostgres, Postgres } = require('../support/postgres');
const { scratchDir } = require('../support/scratch');

const checkout = path.resolve(process.argv[2]);
const { Client } = require(path.join(checkout, 'test/store/client'));
const data = require(path.join(checkout, 'test/store/data'));
const { version } = require(path.join(checkout, 'package.json'));
// Version 1.0.0 had other names for an account.
const { BEN, bodyOf, DAY, errorOf, partOf, accountOf = data.carrierOf, receivingOf = data.sourceOf } = data;
const [SENDING, RECEIVING] = version === '1.0.0' ? ['carrier', 'source'] : ['account', 'account'];

const CENTURY = 36500 * DAY;
const OPTIONS = { validityMinutes: CENTURY / 60_000 };
const FIXTURE = path.join(__dirname, 'fixtures', `release-${version}`);

const named = (text, more) => ({ text, options: OPTIONS, origin: { topic: text }, ...more });
const waitFor = (until) => ({ wait: { until, seconds: CENTURY / 1000 } });

/** Each message's text says what state it is left in. Gives the records as the release lists them. */
async function fill(sms) {
  const { store } = sms;
  await sms.report({ id: await sms.send(named('finished'), ['f1']) });
  await sms.send(named('half reported', { parts: 2 }), ['h1', 'h2']);
  await sms.report({ providerId: 'h1' });
  await sms.events();

  await sms.send(named('awaits a reply', { to: BEN, ...waitFor('reply') }), ['r1']);
  await sms.send(named('awaits delivery', waitFor('delivered')), ['d1']);
  await sms.report({ id: await sms.send(named('not yet emitted'), ['e1']) });
  await sms.add(named('refused', { error: errorOf('invalid_text') }), named('in doubt'));
  await sms.attempt({ kind: 'doubt', error: errorOf('timeout') }, { [SENDING]: accountOf('main', { doubtMs: 1 }) });

  const [, overtaken] = await sms.add(named('marked'), named('marked, report parked'));
  await sms.claim();
  await sms.report({ id: overtaken });
  await sms.add(named('partly sent', { parts: 2 }));
  await sms.attempt({ kind: 'requeue', attempted: true, progress: { reference: 9, ids: ['s1', null] } });

  await sms.add(named('held', { hold: true, options: { sendAt: Date.now() + CENTURY } }));
  const list = ['listed 1', 'listed 2'].map((text) => ({ body: bodyOf({ text, options: OPTIONS }) }));
  const origin = JSON.stringify({ topic: 'list', payload: 'Presión 😀 '.repeat(500) });
  await store.enqueue([{ origin, shared: true, messages: list }]);
  await sms.add(named('queued', { repeatSeconds: CENTURY / 1000 }));

  await sms.reply('4455', 'unread');
  await sms.receive(partOf(1, 'fragment', { from: '4456' }));
  await store.setOptOut(['+44770000009'], true);
  await store.value('secret:main', 'first-secret');
  await store.receive([
    { [RECEIVING]: receivingOf('main'), events: [], cursor: { name: 'cursor:replies', value: '42' } },
  ]);
  return (await store.search({ limit: 100 })).messages.map(({ sms: record }) => record);
}

/** Each alarm's key says what state it is left in. Gives the alarms as the release lists them. */
async function fillAlarms(sms) {
  const { Desk } = require(path.join(checkout, 'test/store/alarms/desk'));
  const desk = new Desk(sms);
  await desk.raise('cleared');
  await desk.send();
  await desk.clear('cleared');
  await desk.raise('taken');
  await desk.send();
  await desk.reply('Ana', 'OK');
  await desk.with({ node: 'nobody', steps: [] }).raise('unanswered');
  await desk.with({ node: 'late', steps: [{ to: '@oncall', waitSeconds: 300 }], delaySeconds: 100 }).raise('delayed');
  await sms.store.setValue('standIn:team', JSON.stringify({ name: 'Cy', until: Date.now() + DAY }));

  const grouping = new Desk(sms).with({ groupSeconds: 60 });
  await grouping.raise('told');
  await grouping.send();
  await grouping.raise('grouped');
  await new Desk(sms).with({ node: 'other', steps: [{ to: 'Bo', waitSeconds: 900 }] }).raise('unsent');
  await sms.events();
  return { madeAt: Date.now(), alarms: await desk.list() };
}

function keep(name, contents) {
  fs.mkdirSync(FIXTURE, { recursive: true });
  fs.writeFileSync(path.join(FIXTURE, name), name.endsWith('.gz') ? gzipSync(contents) : contents);
}

/** `suffix` tells the files of one store from those of another. */
async function make(fillIn, suffix) {
  const folder = scratchDir();
  const embedded = Client.at(folder);
  keep(`sqlite${suffix}.json`, JSON.stringify(await fillIn(embedded), null, 2));
  for (const name of ['store.db', 'store.db-wal'])
    keep(`${name}${suffix}.gz`, fs.readFileSync(path.join(folder, name)));
  await embedded.store.close();

  const postgres = await new Postgres().start();
  const shared = Client.at(postgres.url);
  keep(`postgres${suffix}.json`, JSON.stringify(await fillIn(shared), null, 2));
  await shared.store.close();
  const dump = execFileSync(path.join(findPostgres(), 'pg_dump'), ['--inserts', '--no-owner', postgres.url]);
  // Comments, blank lines and psql's own commands are left out.
  keep(`postgres${suffix}.sql`, dump.toString().replace(/^(--.*|\\.*)?\n/gm, ''));
  await postgres.stop();
}

make(fill, '').then(() => version !== '1.0.0' && make(fillAlarms, '-alarms'));

// Has a released build write a store on each engine, and keeps both as a crash would leave them:
//   node test/store/make-release-fixture.js <a built checkout of the release>
// The calls below are those of version 1.0.0, whose fixture is from commit e843323 and never changes.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { gzipSync } = require('node:zlib');
const { findPostgres, Postgres } = require('../support/postgres');
const { scratchDir } = require('../support/scratch');

const checkout = path.resolve(process.argv[2]);
const { Client } = require(path.join(checkout, 'test/store/client'));
const { BEN, bodyOf, carrierOf, DAY, errorOf, partOf, sourceOf } = require(path.join(checkout, 'test/store/data'));

const CENTURY = 36500 * DAY;
const OPTIONS = { validityMinutes: CENTURY / 60_000 };
const FIXTURE = path.join(__dirname, 'fixtures', `release-${require(path.join(checkout, 'package.json')).version}`);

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
  await sms.attempt({ kind: 'doubt', error: errorOf('timeout') }, { carrier: carrierOf('main', { doubtMs: 1 }) });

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
  await store.receive([{ source: sourceOf('main'), events: [], cursor: { name: 'cursor:replies', value: '42' } }]);
  return (await store.search({ limit: 100 })).messages.map(({ sms: record }) => record);
}

function keep(name, contents) {
  fs.mkdirSync(FIXTURE, { recursive: true });
  fs.writeFileSync(path.join(FIXTURE, name), name.endsWith('.gz') ? gzipSync(contents) : contents);
}

async function make() {
  const folder = scratchDir();
  const embedded = Client.at(folder);
  keep('sqlite.json', JSON.stringify(await fill(embedded), null, 2));
  for (const name of fs.readdirSync(folder)) keep(`${name}.gz`, fs.readFileSync(path.join(folder, name)));
  await embedded.store.close();

  const postgres = await new Postgres().start();
  const shared = Client.at(postgres.url);
  keep('postgres.json', JSON.stringify(await fill(shared), null, 2));
  await shared.store.close();
  const dump = execFileSync(path.join(findPostgres(), 'pg_dump'), ['--inserts', '--no-owner', postgres.url]);
  // Comments, blank lines and psql's own commands are left out.
  keep('postgres.sql', dump.toString().replace(/^(--.*|\\.*)?\n/gm, ''));
  await postgres.stop();
}

make();

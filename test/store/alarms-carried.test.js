const assert = require('node:assert/strict');
const { usePostgres } = require('../cluster/cluster');
const { scratchDir } = require('../support/scratch');
const { until } = require('../support/wait');
const { Desk, stepsOf } = require('./alarms/desk');
const { Client } = require('./client');
const { runCommand } = require('./commands');
const { pagesOf, wipePage } = require('./raw-file');

const FAIL = { kind: 'fail', error: { code: 'blocked', message: 'Barred.' } };

describe('Open alarms', () => {
  const postgres = usePostgres();
  let clients;
  let folder;
  const open = (location) =>
    new Desk(clients[clients.push(Client.at(location)) - 1]).with({ steps: stepsOf('Ana', 'Ana, Bo') });

  /** Ana has been told of the pump, and her text about the tank has not left. */
  beforeEach(async () => {
    [clients, folder] = [[], scratchDir()];
    const desk = open(folder);
    await desk.raise('pump');
    await desk.send();
    await desk.raise('tank');
    await desk.sms.store.close();
  });
  afterEach(() => Promise.all(clients.map(({ store }) => store.close())));

  async function assertGoOn(desk) {
    assert.deepEqual(await desk.raise('pump', 'tank'), ['unchanged', 'unchanged']);
    await desk.reply('Ana', 'OK');
    assert.deepEqual(await desk.heads(FAIL), ['Ana: ALARM 2: tank']);
    await desk.raise('door');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: tank', 'Bo: ALARM 2: tank', 'Ana: ALARM 3: door']);
    assert.deepEqual(await desk.states(), ['pump taken by Ana', 'tank raised', 'door raised']);
    await until(async () => (await desk.changes()).length === 5, 'the events from before as well');
  }

  async function salvageWithout(name) {
    for (const page of await pagesOf(folder, name)) wipePage(folder, page);
    assert.match(await runCommand('node-red-sms-salvage', [folder]), /^0: /);
    return open(folder);
  }

  it('go on after the move to PostgreSQL', async () => {
    const url = await postgres.createDatabase();
    assert.match(await runCommand('node-red-sms-move', [folder], { SMS_STORE_URL: url }), /^0: /);
    await assertGoOn(open(url));
  });

  for (const name of ['alarms_slot', 'alarm_plans']) {
    it(`go on after a salvage that lost ${name}`, async () => assertGoOn(await salvageWithout(name)));
  }

  it('do not send from another store a text that was recalled while it was leaving', async () => {
    const [desk, other] = [open(folder), open(scratchDir())];
    await desk.sms.claim();
    await desk.sms.store.addSilence({ id: 'works', key: 'tank', lastsMs: 600_000, by: 'Bo' });
    await other.sms.store.importAlarms([], await desk.sms.store.exportAlarms(10));
    await other.raise('door');
    assert.deepEqual(await other.heads(), ['Ana: ALARM 3: door']);
  });

  it('text somebody again whose unsent text a salvage has lost', async () => {
    const desk = await salvageWithout('messages');
    const snapshot = await desk.sms.store.exportAlarms(10);
    // This ends the first step, as its five minutes would.
    for (const { alarm } of snapshot.alarms) alarm.due = 0;
    await desk.sms.store.importAlarms([], snapshot);
    await until(async () => (await desk.sms.waiting()) > 0);
    assert.deepEqual(await desk.heads(), ['Ana: 2 ALARMS', 'Bo: 2 ALARMS']);
  });
});

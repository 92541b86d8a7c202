const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { BoardClient, boardTeam, SANDBOX, WALL_KEY } = require('../support/board');
const { needsNodeRed } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { sleep, until } = require('../support/wait');

describe('The board and the embedded store, in a real Node-RED', () => {
  needsNodeRed();
  const pumps = boardTeam('pumps');
  const open = { ...pumps.board, id: 'open', path: '/open', access: 'open' };
  let red;

  const storeFile = (name) => path.join(red.userDir, 'sms', name);

  before(async () => (red = await NodeRed.start([SANDBOX, ...pumps.nodes, open])));
  after(() => red.stop());

  it('writes nothing while 50 boards poll', async () => {
    const ana = await new BoardClient(red, pumps.path).signIn(pumps.numbers.Ana);
    await red.inject(pumps.alarm.id, { topic: 'pump1', payload: 'Pump 1 stopped' });
    const { id } = await ana.alarm('pump1');
    await until(async () =>
      (await ana.get(`alarm?id=${id}`)).body.alarm.story.some(({ event }) => event === 'delivered'),
    );
    const files = () => ['store.db', 'store.db-wal'].map((name) => fs.statSync(storeFile(name)).mtimeMs);
    await sleep(500);
    const before = files();
    for (let round = 0; round < 3; round++) {
      await Promise.all(Array.from({ length: 50 }, () => ana.state()));
      await sleep(550);
    }
    assert.deepEqual(files(), before);
  });

  it('shows, takes, silences and clears alarms that are kept in memory, and says what it cannot do', async () => {
    await red.stop();
    fs.rmSync(storeFile('store.db-wal'), { force: true });
    fs.writeFileSync(storeFile('store.db'), 'This is no database. '.repeat(500));
    await red.start();
    const board = new BoardClient(red, open.path);
    await red.inject(pumps.alarm.id, { topic: 'pump2', payload: 'Pump 2 stopped' });
    const { id } = await board.alarm('pump2');
    assert.equal((await board.state()).store, 'memory');
    assert.equal((await board.get('wall', { 'x-wall-key': WALL_KEY })).body.store, 'memory');
    assert.equal((await board.post('alarms/take', { id, by: 'Bo' })).body.alarm.by.name, 'Bo');
    assert.equal((await board.post('silence', { key: 'pump*', minutes: 5, by: 'Bo' })).status, 200);
    assert.ok((await board.state()).alarms[0].silencedUntil);
    assert.equal((await board.post('alarms/clear', { id })).body.alarm.state, 'cleared');

    for (const route of ['journal', 'journal.csv', 'report?since=2027-01-01&until=2027-01-02'])
      assert.equal((await board.get(route)).refusal, '503 store', route);
    const signIn = await new BoardClient(red, pumps.path).post('sign-in', { number: pumps.numbers.Bo });
    assert.equal(signIn.refusal, '503 store');
  });
});

const assert = require('node:assert/strict');
const { BoardClient, boardTeam, SANDBOX, WALL_KEY } = require('../support/board');
const { until } = require('../support/wait');
const { Cluster, usePostgres } = require('./cluster');
const { Link } = require('./link');

describe('A board on two instances', () => {
  const postgres = usePostgres();
  const pumps = boardTeam('pumps');
  let link, cluster, here, there;

  before(async () => {
    link = await new Link(postgres.url).start();
    cluster = await new Cluster(link.url, 2).start([SANDBOX, ...pumps.nodes]);
    [here, there] = cluster.instances.map((red) => new BoardClient(red, pumps.path));
    there.cookie = (await here.signIn(pumps.numbers.Ana)).cookie;
  });
  after(async () => {
    await cluster.stop();
    await link.stop();
  });

  it("takes one's session on the other, and shows its changes within a second", async () => {
    await here.red.inject(pumps.alarm.id, { topic: 'pump1', payload: 'Pump 1 stopped' });
    const { id } = await there.alarm('pump1', ({ waitingFor }) => waitingFor.length > 0);
    await until(async () =>
      (await here.get(`alarm?id=${id}`)).body.alarm.story.some(({ event }) => event === 'delivered'),
    );
    await here.post('alarms/take', { id });
    await there.alarm('pump1', ({ by }) => by?.name === 'Ana', 1000);
    await here.red.inject(pumps.alarm.id, { topic: 'pump1', payload: 'Pump 1 stopped' });
    await here.alarm('pump1', ({ count }) => count === 2);
    await there.alarm('pump1', ({ count }) => count === 2, 1000);
  });

  it('ends on one a session that was signed out on the other', async () => {
    const bo = await new BoardClient(here.red, pumps.path).signIn(pumps.numbers.Bo);
    const elsewhere = new BoardClient(there.red, pumps.path, { cookie: bo.cookie });
    assert.equal((await elsewhere.state()).me, 'Bo');
    await bo.post('sign-out');
    assert.equal((await elsewhere.post('alarms/seen', { ids: [] })).refusal, '401 signed_out');
  });

  it('answers 503 while the database is away, and recovers', async () => {
    await postgres.stop('immediate');
    await until(async () => (await here.get('alarms')).refusal === '503 store', 'a refusal', 2000);
    assert.doesNotMatch((await here.get('rota')).text, /127\.0\.0\.1/);
    await postgres.start();
    for (const client of [here, there]) await client.alarm('pump1');
  });

  it('answers 503 within seconds while the database hangs', async () => {
    link.blackHole();
    const startedAt = performance.now();
    const polls = [() => here.get('alarms'), () => there.get('wall', { 'x-wall-key': WALL_KEY })];
    await Promise.all(polls.map((poll) => until(async () => (await poll()).refusal === '503 store')));
    assert.ok(performance.now() - startedAt < 5000);
    for (const { refusal } of await Promise.all(polls.map((poll) => poll()))) assert.equal(refusal, '503 store');
  });
});

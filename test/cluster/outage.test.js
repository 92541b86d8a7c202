const assert = require('node:assert/strict');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeSmsc } = require('../support/fake-smsc');
const { NodeRed, providerNode } = require('../support/node-red');
const { until } = require('../support/wait');
const { LISTENERS, numberOf, overviewOf, sendNode, usePostgres } = require('./cluster');
const { Link } = require('./link');

const PATIENCE_MS = 45_000;

describe('An instance whose database is away', () => {
  const postgres = usePostgres();
  const [smsc, infobip] = [new FakeSmsc({ redeliverMs: 200 }), new FakeInfobip()];
  let link;
  let red;

  const wait = (check) => until(check, () => `${check}. The log:\n${red.log}`, PATIENCE_MS);
  const heard = (probe, text) => red.heard(probe).filter(({ payload }) => payload === text);
  const copiesOf = (text) => smsc.messages.filter((message) => message.text === text).length;
  const send = (text) => red.inject('send', { payload: text, to: numberOf(1) });
  const works = async () => (await overviewOf(red)).store.state === 'open';

  async function assertSends(text) {
    await wait(works);
    await send(text);
    await wait(() => heard('sent', text).length > 0);
  }

  /** Nothing may be taken in while the database is `away`, and nothing may be missing once it is `back`. */
  async function assertRidesOut(name, away, back) {
    await away();
    const from = numberOf(2);
    const [delivery] = smsc.inbound({ from, to: '4455', text: `${name} by SMPP` });
    const [pushed] = await Promise.all([infobip.inbound({ from, text: `${name} by webhook` }), send(name)]);
    await wait(() => heard('failed', name).length > 0 && delivery.statuses.length > 0);
    const { code, message } = heard('failed', name)[0].sms.error;
    assert.deepEqual([code, pushed.status, delivery.acknowledged], ['store', 503, false]);
    assert.match(message, /PostgreSQL store at 127.0.0.1:\d+ failed .* resumes by itself/);
    assert.equal((await overviewOf(red)).store.state, 'failed');

    await back();
    await assertSends(`after ${name}`);
    assert.equal((await infobip.inbound({ from, text: `${name} by webhook` })).status, 200);
    const inbound = () => ['SMPP', 'webhook'].map((way) => heard('inbound', `${name} by ${way}`).length);
    await wait(() => !inbound().includes(0));
    assert.deepEqual([inbound(), copiesOf(name)], [[1, 1], 0]);
  }

  before(async () => {
    link = new Link(postgres.url);
    await Promise.all([smsc.start(), infobip.start(), link.start(), postgres.stop()]);
    const flow = [
      providerNode('smsc', smsc, { from: 'Plant' }),
      providerNode('web', infobip, {
        publicUrl: infobip.url,
        credentials: { webhookSecret: 'hook-secret-0123456789' },
      }),
      sendNode('send', 'smsc'),
      ...LISTENERS,
    ];
    red = await NodeRed.start(flow, { settings: { sms: { store: link.url } } });
    infobip.hooks.mo = `${red.url}/sms/web/hook-secret-0123456789/mo`;
  });
  after(() => Promise.all([red?.kill(), smsc.stop(), infobip.server && infobip.stop(), link?.stop()]));

  it('starts without it, and works once it is there', () =>
    assertRidesOut(
      'the start',
      () => undefined,
      () => postgres.start(),
    ));

  it('fails visibly while it is stopped, says so once, and resumes', async () => {
    const from = red.log.length;
    await assertRidesOut(
      'the stop',
      () => postgres.stop().then(() => wait(async () => !(await works()))),
      () => postgres.start(),
    );
    assert.equal(red.log.slice(from).match(/\[error\] The PostgreSQL store/g).length, 1, red.log.slice(from));
  });

  it('does the same when the link goes silent', function () {
    this.timeout(3 * PATIENCE_MS);
    return assertRidesOut(
      'the silence',
      () => link.blackHole(),
      () => link.heal(),
    );
  });

  for (const passes of [true, false]) {
    const what = passes ? "a commit's answer" : 'a commit';

    it(`sends a message exactly once when ${what} is lost`, async () => {
      const text = `cut ${passes}`;
      const { cuts } = link;
      link.cutAtCommit({ after: text, passes });
      await assertSends(text);
      await assertSends(`after ${text}`);
      assert.deepEqual(
        [link.cuts - cuts, copiesOf(text), heard('sent', text).length, heard('failed', text)],
        [1, 1, 1, []],
      );
    });

    it(`tells the truth about a message when ${what} is lost and the database stays away`, async () => {
      const text = `unanswered ${passes}`;
      const outputs = () => [heard('sent', text).length, heard('failed', text).length];
      link.cutAtCommit({ after: text, passes, staysDown: true });
      await send(text);
      await wait(async () => !(await works()));
      await send(`during ${text}`);
      await wait(() => heard('failed', `during ${text}`).length > 0);
      assert.deepEqual(outputs(), [0, 0]);
      link.heal();
      await wait(() => outputs().includes(1));
      await assertSends(`after ${text}`);
      assert.deepEqual([...outputs(), copiesOf(text)], passes ? [1, 0, 1] : [0, 1, 0]);
    });
  }

  it("has shown its URL's password nowhere", async () => {
    const shown = JSON.stringify([red.log, red.heard('failed'), await red.request('GET', 'settings')]);
    assert.ok(shown.includes('PostgreSQL store') && !shown.includes(postgres.password));
  });

  it('loads pg, which an instance without the setting does not', async () => {
    const plain = await NodeRed.start([{ id: 'box', type: 'sms-provider' }, sendNode('send', 'box')]);
    try {
      await plain.inject('send', { payload: 'embedded', to: numberOf(7) });
      await plain.hear('sent');
      assert.equal((await plain.ask({ resources: true })).modules, 0);
      assert.ok((await red.ask({ resources: true })).modules > 0);
    } finally {
      await plain.kill();
    }
  });
});

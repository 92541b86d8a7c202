const assert = require('node:assert/strict');
const { needsNodeRed } = require('../support/needs');
const { Site, WATCHERS } = require('../support/provider-flow');
const { until } = require('../support/wait');

const PHONE = '+34600000010';
const [REPORTS, INBOX, BY_ID] = ['/sms/3/reports', '/sms/1/inbox/reports', '/OESRs/SRHISTORYBYID'];

const calls = ({ fake }, path) => fake.requests.filter((request) => request.path === path);
const texts = (account) => account.heard('replies').map(({ payload }) => payload);

describe('Polling in a real Node-RED', () => {
  needsNodeRed();
  const site = new Site();
  const { accounts } = site;

  /** Waits until an account that is always polled has been polled so often: the others have had as many chances. */
  async function rounds(count = 3) {
    const target = calls(accounts.clock, INBOX).length + count;
    await until(() => calls(accounts.clock, INBOX).length >= target, 'rounds of polling');
  }

  const deploy = (...nodes) => site.change([...accounts.clock.nodes(['replies']), ...WATCHERS, ...nodes.flat()]);
  const add = (name, kind, settings) => site.add(name, kind, { pollSeconds: 0.1, ...settings });

  before(async () => {
    await add('clock', 'infobip');
    await site.start(site.flow(['replies']));
  });

  it("stores the reports that a query takes from Infobip, and leaves it another bulk's", async () => {
    const infobip = await add('asked', 'infobip');
    await deploy(infobip.nodes(['send', 'query']));
    const sent = {};
    for (const bulkId of ['spring', 'autumn']) {
      sent[bulkId] = await infobip.send(PHONE, bulkId, { infobip: { bulkId } });
      await infobip.fake.report(sent[bulkId].taken, 'delivered');
    }
    const taken = async (params) => (await infobip.query('reports', params)).payload.map(({ id }) => id);
    const stored = async ({ sms }) => (await infobip.query('messages', { id: sms.id })).payload[0].status;

    assert.deepEqual(await taken({ bulkId: 'spring' }), [sent.spring.sms.id]);
    assert.deepEqual([await stored(sent.spring), await stored(sent.autumn)], ['delivered', 'accepted']);
    assert.deepEqual(await taken({ bulkId: 'spring' }), []);
    assert.deepEqual(await taken({ messageId: sent.autumn.sms.providerId }), [sent.autumn.sms.id]);
    assert.equal(await stored(sent.autumn), 'delivered');
  });

  it('takes nothing from a provider until a node listens, and stops when that node goes', async () => {
    const [infobip, smstrend] = [
      await add('idle', 'infobip'),
      await add('idle-too', 'smstrend', { inboundMethod: 'new' }),
    ];
    await deploy(infobip.nodes(['send']), smstrend.nodes(['send']));
    const { sms, taken } = await infobip.send(PHONE, 'Anyone?');
    await infobip.fake.report(taken, 'delivered');
    for (const { fake } of [infobip, smstrend]) await fake.inbound({ from: PHONE, text: 'Kept' });
    await rounds();
    assert.deepEqual([calls(infobip, REPORTS), calls(infobip, INBOX), smstrend.fake.requests], [[], [], []]);

    await deploy(infobip.nodes(['reports']), smstrend.nodes([]));
    await infobip.finalReport(sms);
    await rounds();
    assert.deepEqual(calls(infobip, INBOX), []);

    await deploy(infobip.nodes(['replies']), smstrend.nodes(['replies']));
    await Promise.all([infobip.reply('Kept'), smstrend.reply('Kept')]);
    const polled = calls(infobip, REPORTS).length;
    await rounds();
    assert.equal(calls(infobip, REPORTS).length, polled);
  });

  for (const [kind, wait] of [
    ['infobip', 'delivered'],
    ['infobip', 'reply'],
    ['smstrend', 'reply'],
    ['smstrend', 'delivered'],
    ['labsmobile', 'delivered'],
  ]) {
    it(`polls ${kind} while a send node waits for "${wait}", and no longer`, async () => {
      const account = await add(`${kind}-${wait}`, kind);
      const { fake } = account;
      const [provider, send] = account.nodes(['send']);
      await deploy(provider, { ...send, wait });
      const outcome = account.send(PHONE, 'Alarm');
      await fake.report(await until(() => fake.messages[0]), 'delivered');
      if (wait === 'reply') await fake.inbound({ from: PHONE, text: 'On my way' });
      const { sms } = await outcome;
      assert.deepEqual([sms.error, sms.reply?.text ?? sms.status], [undefined, wait === 'reply' ? 'On my way' : wait]);
      const feeds = () => [REPORTS, INBOX, BY_ID].flatMap((path) => calls(account, path)).length;
      await rounds(2);
      const polled = feeds();
      await rounds();
      assert.equal(feeds(), polled);
    });
  }

  it("does not take yesterday's reply, which nobody fetched, as the answer to today's alarm", async () => {
    const account = await add('stale', 'infobip');
    const { fake } = account;
    await fake.inbound({ from: PHONE, text: 'OK, yesterday' });
    fake.waitingInbox[0].receivedAt = new Date(Date.now() - 86_400_000).toISOString();
    const [provider, send] = account.nodes(['send']);
    await deploy(provider, { ...send, wait: 'reply' });
    const outcome = account.send(PHONE, 'Alarm');
    await until(() => fake.waitingInbox.length === 0);
    await fake.inbound({ from: PHONE, text: 'OK, today' });
    assert.equal((await outcome).sms.reply.text, 'OK, today');
  });

  it('has one poller for two nodes on one account, and tells the listeners of both', async () => {
    const first = await add('twin-a', 'infobip');
    const second = await add('twin-b', 'infobip', { fake: first.fake });
    const { fake } = first;
    let [open, mostOpen] = [0, 0];
    fake.server.on('request', ({ url }, response) => {
      if (!url.startsWith(INBOX)) return;
      mostOpen = Math.max(mostOpen, ++open);
      response.on('close', () => open--);
    });
    fake.fail({ when: ({ path }) => path === INBOX, handled: true, delayMs: 150, times: Infinity });
    await deploy(first.nodes(), second.nodes());

    const { sms, taken } = await second.send(PHONE, 'From the second');
    await fake.report(taken, 'delivered');
    await fake.inbound({ from: PHONE, text: 'For both' });
    await Promise.all([second.finalReport(sms), first.reply('For both'), second.reply('For both')]);
    await until(() => calls(first, INBOX).length >= 4);
    assert.deepEqual([mostOpen, first.heard('reports')], [1, []]);

    await deploy(second.nodes());
    await fake.inbound({ from: PHONE, text: 'Taken over' });
    await second.reply('Taken over');
    assert.deepEqual([texts(first), texts(second)], [['For both'], ['For both', 'Taken over']]);
  });

  it('keeps what a pull returns while a deploy replaces its node', async () => {
    const account = await add('replaced', 'infobip');
    await account.fake.inbound({ from: PHONE, text: 'In flight' });
    account.fake.fail({ when: ({ path }) => path === INBOX, handled: true, delayMs: 500 });
    await deploy(account.nodes());
    await until(() => calls(account, INBOX).length > 0);
    account.settings.from = 'Edited';
    await deploy(account.nodes());
    await account.reply('In flight');
  });

  it('says once that polling fails, and then that it works again', async () => {
    const account = await add('failing', 'infobip');
    account.fake.fail({ status: 502, body: '<html>Bad gateway</html>', times: 4 });
    await account.fake.inbound({ from: PHONE, text: 'After all' });
    await deploy(account.nodes(['replies']));
    await account.reply('After all');
    await until(() => /Polling for replies works again/.test(site.red.log));
    assert.equal(site.red.log.match(/Polling for replies failed.*502.*HTML/g).length, 1);
  });

  it("goes on from SMStrend's stored cursor after kill -9, and passes over what came before the first poll", async () => {
    const account = await add('cursor', 'smstrend');
    const { fake } = account;
    fake.nextId = 12345678901234567890123n;
    await fake.inbound({ from: PHONE, text: 'History', at: Date.now() - 86_400_000 });
    await deploy(account.nodes());
    await fake.inbound({ from: PHONE, text: 'Before' });
    await account.reply('Before');
    await rounds();
    await site.red.kill();

    // Older than the new process, so only a stored cursor keeps it from counting as history.
    await fake.inbound({ from: PHONE, text: 'While down', at: Date.now() - 7_200_000 });
    fake.requests.length = 0;
    await site.red.start();
    await account.reply('While down');
    assert.deepEqual(texts(account), ['Before', 'While down']);
    assert.match(String(calls(account, BY_ID)[0].body), /\bid=12345678901234567890124\b/);
  });
});

const assert = require('node:assert/strict');
const { twilio } = require('../../../dist/src/providers/twilio');
const { hostsOf } = require('../../../dist/src/providers/twilio/hosts');
const { ReplyFeed } = require('../../../dist/src/providers/twilio/reply-feed');
const { FakeTwilio } = require('../../support/fake-twilio');
const { ProviderBench } = require('../../support/provider-bench');

const PHONE = '+34600000010';
const [MINUTE, DAY] = [60_000, 86_400_000];

describe('The Twilio adapter', () => {
  const bench = new ProviderBench(twilio, FakeTwilio);

  describe('sending', () => {
    it('refuses what Twilio would refuse, and writes nothing', async () => {
      await bench.refuses({ text: '🔥'.repeat(801) }, 'too_long', /1600/);
      await bench.refuses({ params: { Body: 'x' } }, 'invalid_option', /msg\.payload/);
      bench.open({ from: '' });
      await bench.refuses({}, 'invalid_sender', /Messaging Service/);
      bench.open({ messagingService: bench.fake.service });
      for (const ahead of [10 * MINUTE, 36 * DAY]) {
        await bench.refuses({ sendAt: Date.now() + ahead }, 'invalid_option', /15 minutes to 35 days/);
      }
      assert.throws(() => bench.open({ publicUrl: 'https://pump_house.example' }), /underscore/);
    });

    it('schedules and shortens links only through a service', () => {
      const abilities = ({ capabilities }) => [capabilities.scheduling, capabilities.trackLinks];
      assert.deepEqual(abilities(bench.adapter), ['none', false]);
      assert.deepEqual(abilities(bench.open({ messagingService: bench.fake.service })), ['possible', true]);
    });

    it("caps the validity at Twilio's ten hours", async () => {
      assert.equal((await bench.deliver({ validityMinutes: 2880 })).form.ValidityPeriod, '36000');
    });

    it('takes the URL as manuals print it', async () => {
      const { url, username } = bench.fake;
      for (const path of ['/', '/2010-04-01', `/2010-04-01/Accounts/${username}/Messages.json`]) {
        bench.open({ url: url + path });
        await bench.deliver();
      }
      for (const given of ['', 'https://api.twilio.com/2010-04-01']) {
        assert.deepEqual(
          Object.values(hostsOf(given)),
          ['api', 'pricing', 'lookups'].map((name) => `https://${name}.twilio.com`),
        );
      }
    });

    it("tells an unlisted refusal of Twilio's from a stranger's JSON", async () => {
      const verdictOn = async (status, code) => [
        await bench.verdictOn({ status, body: JSON.stringify({ code, message: 'No' }) }),
        bench.outcome.scope,
      ];
      assert.deepEqual(await verdictOn(400, 21999), ['provider_error failover', 'message']);
      assert.deepEqual(await verdictOn(429, 21999), ['throttled retry failover', 'account']);
      assert.deepEqual(await verdictOn(500, 21999), ['doubt', undefined]);
      assert.deepEqual(await verdictOn(403, 403), ['unreachable retry failover', 'path']);
    });

    it('keeps the login of an API key out of errors', async () => {
      const { sid, secret } = bench.fake.key;
      bench.open({ apiKey: sid, password: secret });
      await bench.verdictOn({ status: 403, body: `Denied: ${btoa(`${sid}:${secret}`)}` });
      assert.match(bench.outcome.error.message, /Denied: \*\*\*\./);
    });
  });

  describe('the search after a doubt', () => {
    /** Sends without getting an answer, and gives what the pipeline would then ask about. */
    async function lose({ arrives, ...fields }) {
      bench.fake.fail({ handled: arrives, reset: true });
      assert.equal((await bench.send(fields)).kind, 'doubt');
      return { ...bench.sent, providerIds: [], attemptedAt: Date.now() };
    }
    const sidsOf = async (...messages) => (await bench.adapter.locate(messages)).map(({ providerId }) => providerId);

    it("finds the message among others, whatever Twilio's clock says, also on a trial account", async () => {
      for (const [clockAheadMs, bodyPrefix] of [
        [0, ''],
        [3 * DAY, ''],
        [-3 * DAY, 'Sent from your Twilio trial account - '],
      ]) {
        Object.assign(bench.fake, { clockAheadMs, bodyPrefix, log: [] });
        await bench.deliver({ text: 'Another text' });
        const lost = await lose({ arrives: true });
        const { providerId } = bench.fake.messages.at(-1);
        await bench.deliver();
        assert.deepEqual([await sidsOf(lost), await sidsOf(lost)], [[providerId], [providerId]]);
      }
    });

    it('does not take an equal message that was accepted, even before a deploy', async () => {
      await bench.fake.report(await bench.deliver(), 'delivered');
      bench.open();
      assert.deepEqual(await sidsOf(await lose({ arrives: false })), []);
    });

    it('does not take an equal message from another time or sender', async () => {
      const stranger = await lose({ arrives: true });
      const asked = { ...stranger, id: 'other' };
      const misfits = [-5 * MINUTE, 5 * MINUTE].map((shift) => ({ ...asked, attemptedAt: asked.attemptedAt + shift }));
      assert.deepEqual(
        await sidsOf(...misfits, { ...asked, from: 'Plant7' }, { ...asked, attemptedAt: undefined }),
        [],
      );
      assert.equal((await sidsOf(asked)).length, 1);
    });

    it('gives one record to only one of two equal messages, and neither of two records to one', async () => {
      assert.equal((await sidsOf(await lose({ arrives: true }), await lose({ arrives: false }))).length, 1);
      const [first] = [await lose({ arrives: true, text: 'Twice' }), await lose({ arrives: true, text: 'Twice' })];
      assert.deepEqual(await sidsOf(first), []);
    });

    it('never says that a miss proves anything', () => {
      assert.equal(bench.adapter.capabilities.settleSeconds, undefined);
    });
  });

  describe('polling for replies', () => {
    let cursor;
    beforeEach(() => (cursor = undefined));
    const reply = (text, rest) => bench.fake.inbound({ from: PHONE, text, ...rest });
    async function poll() {
      const page = await bench.adapter.feeds.replies(cursor);
      cursor = page.cursor;
      return page.events.map(({ text }) => text);
    }

    for (const clockAheadMs of [0, 3 * DAY, -3 * DAY]) {
      it(`leaves the account's history alone, with Twilio's clock ${clockAheadMs / DAY} days ahead`, async () => {
        bench.fake.clockAheadMs = clockAheadMs;
        await reply('PUMP ON', { agoMs: DAY });
        await reply('PUMP OFF', { agoMs: 5 * MINUTE });
        await reply('New');
        assert.deepEqual([await poll(), await poll()], [['New'], []]);
      });
    }

    it('gives every page in the order of arrival, and nothing but replies by SMS', async () => {
      bench.open({ from: 'Plant7' });
      bench.fake.largestPage = 2;
      await bench.fake.report(await bench.deliver(), 'delivered');
      await reply('Elsewhere', { from: `whatsapp:${PHONE}` });
      for (const text of '12345') await reply(text);
      assert.deepEqual(await poll(), [...'12345']);
    });

    it("gives a reply by RCS as that phone's", async () => {
      bench.open({ from: 'Plant7' });
      await reply('OK', { from: `rcs:${PHONE}`, to: 'rcs:plant_agent' });
      const [{ from, to, text }] = (await bench.adapter.feeds.replies(undefined)).events;
      assert.deepEqual([from, to, text], [PHONE, 'rcs:plant_agent', 'OK']);
    });

    it('gives a reply that has no sender', async () => {
      await reply('Anonymous', { from: '' });
      assert.deepEqual(await poll(), ['Anonymous']);
    });

    it('loses nothing when a later page fails', async () => {
      await poll();
      bench.fake.largestPage = 1;
      for (const text of '12') await reply(text);
      bench.fake.fail({ when: ({ query }) => query.has('PageToken'), reset: true });
      await assert.rejects(poll);
      assert.deepEqual(await poll(), [...'12']);
    });

    it('takes what is listed late or came during an outage, once, however long the outage', async () => {
      await poll();
      bench.fake.clockAheadMs = 60 * MINUTE;
      await reply('First');
      assert.deepEqual(await poll(), ['First']);
      await reply('Late', { agoMs: 5 * MINUTE });
      bench.fake.clockAheadMs = 30 * DAY;
      await reply('Meanwhile', { agoMs: DAY });
      bench.open();
      assert.deepEqual([await poll(), await poll()], [['Late', 'Meanwhile'], []]);
      assert.deepEqual(JSON.parse(cursor).taken, {});
    });

    it('does not replay what came by webhook when the public URL is removed again', async () => {
      const memory = new Map();
      bench.fake.clockAheadMs = -30 * DAY;
      await poll();
      bench.fake.clockAheadMs = 0;
      bench.open({ publicUrl: bench.publicUrl }, { memory });
      bench.fake.hooks.mo = bench.context.webhookUrl('mo');
      assert.equal((await reply('Pushed', { agoMs: DAY })).status, 200);
      bench.fake.hooks = {};
      bench.open({}, { memory });
      await reply('Polled');
      assert.deepEqual(await poll(), ['Polled']);
    });

    it('keeps the replies of two numbers on one account apart', async () => {
      const { account } = bench.adapter;
      assert.notEqual(bench.open({ from: '+34600000098' }).account, account);
      await reply('Theirs');
      await reply('Ours', { to: '+34600000098' });
      assert.deepEqual(await poll(), ['Ours']);
    });
  });

  describe('webhook calls', () => {
    it('takes no report for a reply, and no reply for a report', () => {
      assert.throws(() => bench.read('mo', { body: 'MessageSid=SM1&From=1&MessageStatus=sent' }), /"Body"/);
      assert.throws(() => bench.read('dlr', { body: 'MessageSid=SM1&From=1&Body=delivered' }), /"MessageStatus"/);
    });

    it('keeps a reply without a sender, and the bytes of one that could not be decoded', () => {
      const body = Buffer.from('MessageSid=SM1&From=&Body=%C3%A9%C3%A9%C3');
      const [{ from, raw }] = bench.adapter.readPush({ endpoint: 'mo', query: '', contentType: '', body });
      assert.deepEqual([from, raw.callHex], ['', body.toString('hex')]);
    });

    it("reads a reply or a report by RCS as that phone's", () => {
      const [reply] = bench.read('mo', { body: 'MessageSid=SM1&From=rcs%3A%2B41793026101&To=rcs%3Aagent&Body=OK' });
      const [report] = bench.read('dlr', { body: 'MessageSid=SM2&To=rcs%3A%2B41793026101&MessageStatus=read' });
      assert.deepEqual([reply.from, reply.text], ['+41793026101', 'OK']);
      assert.deepEqual([report.to, report.status, bench.warnings], ['+41793026101', 'delivered', []]);
    });

    it('passes over another channel', () => {
      assert.deepEqual(bench.read('mo', { body: 'MessageSid=SM1&From=whatsapp%3A%2B34600000010&Body=OK' }), []);
      assert.match(bench.warnings[0], /other than SMS/);
    });

    it('lets the status decide, and the code only explain', () => {
      const verdictOf = (fields) => {
        const [{ status, error }] = bench.read('dlr', { body: `MessageSid=SM1&MessageStatus=${fields}` });
        return [status, error?.code, error?.providerCode];
      };
      assert.deepEqual(verdictOf('failed&ErrorCode=30003'), ['rejected', 'absent', '30003']);
      assert.deepEqual(verdictOf('undelivered&ErrorCode=30008'), ['undelivered', 'provider_error', '30008']);
      assert.deepEqual(verdictOf('sent&ErrorCode=30036'), ['pending', undefined, undefined]);
      assert.equal(verdictOf('partially_delivered')[0], 'unknown');
    });
  });

  it('asks for a price by country, by number or for its own country', async () => {
    const countriesFor = async (params) => (await bench.adapter.queries.prices(params)).map(({ country }) => country);
    await assert.rejects(countriesFor({}), /Add "countries"/);
    await assert.rejects(countriesFor({ countries: '../x' }), /two-letter/);
    bench.open({ country: 'PT' });
    assert.deepEqual(
      [await countriesFor({ countries: 'es, fr' }), await countriesFor({ to: PHONE }), await countriesFor({})],
      [['ES', 'FR'], ['ES'], ['PT']],
    );
  });

  it('makes only the free lookup when told so', async () => {
    const [{ valid, type }] = await bench.open({ lookupLineType: false }).lookup([PHONE]);
    assert.deepEqual([valid, type, bench.fake.requests[0].rawQuery], [true, undefined, '']);
  });

  it("reads a code of six digits as Twilio's own refusal", async () => {
    for (const [code, verdict, remedy] of [
      [572006, 'unsupported failover', /no free text. Upgrade the account/],
      [572002, 'no_route failover', /Verify the number/],
      [572999, 'provider_error failover', /error dictionary/],
    ]) {
      const body = JSON.stringify({ code, message: 'Not on a trial', status: 400 });
      assert.equal(await bench.verdictOn({ status: 400, body }), verdict);
      assert.match(bench.outcome.error.message, remedy);
    }
  });

  it('reads a picture without a Body as an empty text, but no report as a reply', () => {
    const body = 'MessageSid=MM1&From=%2B12025550199';
    assert.equal(bench.read('mo', { body: `${body}&NumMedia=1` })[0].text, '');
    assert.throws(() => bench.read('mo', { body: `${body}&MessageStatus=sent` }), /"Body" is missing/);
  });

  it('takes a long backlog of replies in bounded rounds, each once and in order', async () => {
    const now = Date.parse('2027-01-15T12:00:00Z');
    const since = now - 7_200_000;
    const sids = Array.from({ length: 4500 }, (_, index) => `SM${String(index).padStart(32, '0')}`);
    const newestFirst = sids
      .map((sid, index) => {
        const date_sent = new Date(since + Math.floor(index / 7) * 1000).toUTCString();
        return { sid, direction: 'inbound', status: 'received', from: '+12025550199', body: 'Yes', date_sent };
      })
      .reverse();
    const feed = new ReplyFeed(async ({ from = 0 }) => {
      const to = Number(from) + 1000;
      return { records: newestFirst.slice(from, to), next: to < sids.length ? `from=${to}` : undefined, now };
    });
    const rounds = [];
    for (let page = { cursor: JSON.stringify({ since }), more: true }; page.more;) {
      page = await feed.next(page.cursor);
      rounds.push(page.events.map(({ key }) => key));
    }
    assert.deepEqual([rounds.map(({ length }) => length), rounds.flat()], [[2000, 2000, 500], sids]);
  });
});

const assert = require('node:assert/strict');
const { outbound } = require('../../support/adapter-harness');
const { answerWith, DIALECTS, useInfobip, withoutRaw } = require('./harness');

const TEXT = ' Presión € <&> +| 😀 Ж';
const sent = ({ id, to }, providerIds = []) => ({ id, to, providerIds });
const many = (count) => Array.from({ length: count }, () => outbound());

function assertEmpty({ now, ...page }) {
  assert.deepEqual(page, { events: [], more: false });
  assert.ok(now > 0 && now <= Date.now(), `The answer's time is ${now}.`);
}

describe('Infobip polling and queries', () => {
  for (const dialect of DIALECTS) {
    describe(`${dialect.api} in ${dialect.format}`, () => {
      const start = useInfobip(dialect);

      it('pulls each report once, priced for all parts', async () => {
        const { fake, adapter } = await start();
        const message = outbound({ from: 'Ops', text: 'x'.repeat(400) });
        await adapter.send([message]);
        await fake.report(fake.messages[0], 'delivered');
        const { events, more } = await adapter.feeds.reports();
        assert.deepEqual(events.map(withoutRaw), [
          {
            type: 'report',
            id: message.id,
            providerId: message.id,
            to: message.to,
            from: 'Ops',
            status: 'delivered',
            parts: 3,
            price: { amount: 0.21, currency: 'EUR' },
            sentAt: new Date(fake.log[0].sentAt).toISOString(),
            doneAt: new Date(fake.log[0].doneAt).toISOString(),
          },
        ]);
        assert.equal(more, false);
        assertEmpty(await adapter.feeds.reports());
      });

      it('gives the reports of one message or bulk, once they are stored, and leaves the others', async () => {
        const { fake, adapter, context, events } = await start();
        const [one, two, three] = [outbound(), outbound({ params: { bulkId: 'night' } }), outbound()];
        for (const message of [one, two, three]) await adapter.send([message]);
        for (const taken of fake.messages) await fake.report(taken, 'delivered');
        const idsOf = (reports) => reports.map(({ id }) => id);
        assert.deepEqual(idsOf(await adapter.queries.reports({ messageId: one.id })), [one.id]);
        assert.deepEqual(idsOf(await adapter.queries.reports({ bulkId: 'night' })), [two.id]);
        assert.deepEqual([idsOf(events), fake.waitingReports.length], [[one.id, two.id], 1]);
        await assert.rejects(adapter.queries.reports({}), /"messageId" or "bulkId"/);
        context.receive = () => Promise.reject(new Error('The disk is full'));
        await assert.rejects(adapter.queries.reports({ id: three.id }, sent(three)), /disk is full/);
      });

      it('pulls a reply once and intact, and keeps it in the history', async () => {
        const { fake, adapter } = await start();
        await fake.inbound({ from: '+34600000010', text: TEXT });
        await fake.inbound({ from: 'Bank', text: 'ACK 3', keyword: 'ACK' });
        const filters = { keyword: 'ACK', to: '+34600000500', receivedSince: Date.now() - 60000 };
        const history = await adapter.queries.inbox(filters);
        assert.deepEqual(
          history.map(({ from, cleanText }) => [from, cleanText]),
          [['Bank', '3']],
        );
        const { events } = await adapter.feeds.replies();
        assert.deepEqual(
          events.map(({ key, from, text, cleanText }) => [key, from, text, cleanText]),
          [
            ['17724393001200000000001', '+34600000010', TEXT, undefined],
            ['17724393001200000000002', 'Bank', 'ACK 3', '3'],
          ],
        );
        assertEmpty(await adapter.feeds.replies());
      });

      it('locates a send whose answer was lost, despite a duplicate verdict, and no other', async () => {
        const { fake, adapter } = await start();
        fake.detectsDuplicates = true;
        const [lost, never] = many(2);
        fake.fail({ handled: true, reset: true });
        await adapter.send([lost]);
        await adapter.send([lost]);
        const reports = await adapter.locate([sent(never), sent(lost)]);
        assert.deepEqual(
          reports.map(({ id, status }) => [id, status]),
          [[lost.id, 'pending']],
        );
      });

      it('searches the logs by every filter', async () => {
        const { fake, adapter } = await start();
        const wanted = outbound({ from: 'Ops', to: '+34600000011', text: TEXT, params: { bulkId: 'b+1' } });
        await adapter.send([wanted]);
        await adapter.send([outbound()]);
        await fake.report(fake.messages[0], 'undelivered');
        fake.log[0].sentAt = Date.UTC(2026, 2, 2, 8);
        const idsFor = async (filters) => (await adapter.queries.logs(filters)).map(({ id }) => id);
        for (const filters of [
          { from: 'Ops', to: '' },
          { sender: 'Ops', mcc: 214, mnc: '07' },
          { to: wanted.to },
          { destination: wanted.to },
          { messageId: [wanted.id, 'other'] },
          { bulkId: 'b+1' },
          { generalStatus: 'undeliverable' },
          { sentSince: '2026-03-02T09:00:00+01:00', sentUntil: new Date(Date.UTC(2026, 2, 2, 8)) },
        ]) {
          assert.deepEqual(await idsFor(filters), [wanted.id], JSON.stringify(filters));
        }
        assert.deepEqual([(await idsFor({})).length, (await idsFor({ limit: '1' })).length], [2, 1]);
        const { status, final, text, sentAt, mccMnc, error } = await adapter.queries.status({ id: wanted.id });
        assert.deepEqual(
          [status, final, text, sentAt, mccMnc, error.code],
          ['undelivered', true, TEXT, '2026-03-02T08:00:00.000Z', '21407', 'absent'],
        );
      });

      it('gives the balance, a bulk and a conversion', async () => {
        const { adapter } = await start();
        const message = outbound({ sendAt: Date.UTC(2026, 2, 5, 7) });
        await adapter.send([message]);
        assert.deepEqual(await adapter.queries.balance({}), [{ amount: 41.27, unit: 'EUR' }]);
        assert.deepEqual(await adapter.queries.status({ bulkId: message.id }), {
          bulkId: message.id,
          status: 'PENDING',
          sendAt: '2026-03-05T07:00:00.000Z',
        });
        assert.deepEqual(await adapter.queries.conversion({}, sent(message)), { processKey: '0F3A9C11' });
      });

      it('looks numbers up, leaving out what is not known', async () => {
        const { adapter } = await start();
        const [live, unknown, off] = await adapter.lookup(['+34600000010', '+34600000001', '+34600000002']);
        assert.deepEqual(withoutRaw(live), {
          number: '+34600000010',
          valid: true,
          reachable: true,
          ported: false,
          mccMnc: '21407',
          originalNetwork: { name: 'Alpha Mobile', prefix: '600', countryPrefix: '34' },
        });
        assert.deepEqual([unknown.valid, unknown.reachable, unknown.error.code], [false, false, 'invalid_recipient']);
        assert.deepEqual([off.valid, off.reachable, off.error.code], [true, false, 'absent']);
      });

      it('tests the connection without consuming anything, also with a key that can only send', async () => {
        const { fake, adapter } = await start();
        await adapter.send(many(1));
        await fake.report(fake.messages[0], 'delivered');
        await fake.inbound({ from: '+34600000010', text: 'Hi' });
        assert.equal(await adapter.test(), 'Infobip accepts the credentials.');
        fake.scopes = ['send'];
        assert.match(await adapter.test(), /knows the credentials.*sms:logs:read/);
        assert.deepEqual([fake.messages.length, fake.waitingReports.length, fake.waitingInbox.length], [1, 1, 1]);
        await assert.rejects((await start({ apiKey: 'wrong-key' })).adapter.test(), { code: 'auth' });
      });
    });
  }

  describe('at the edges', () => {
    const start = useInfobip();

    it("takes no other server's answer as proof of the credentials", async () => {
      const { fake, adapter } = await start();
      for (const [body, status, reason] of [
        ['<html>Forbidden</html>', 403, /HTML page/],
        ['{"hello":1}', 200, /no "results"/],
      ]) {
        answerWith(fake, body, status);
        await assert.rejects(adapter.test(), reason);
      }
    });

    it('asks again while pages are full', async () => {
      const { fake, adapter } = await start();
      await adapter.send(many(1001));
      for (const message of fake.messages) await fake.report(message, 'delivered');
      const pages = [await adapter.feeds.reports(), await adapter.feeds.reports()];
      assert.deepEqual(
        pages.map(({ events, more }) => [events.length, more]),
        [
          [1000, true],
          [1, false],
        ],
      );
    });

    it('logs a pulled entry that it cannot read, and keeps the rest', async () => {
      const { fake, adapter, warnings } = await start();
      answerWith(fake, { results: [{ text: 'no sender' }, { from: '34600000010', text: 'Hi' }] });
      assert.deepEqual(
        (await adapter.feeds.replies()).events.map(({ text }) => text),
        ['Hi'],
      );
      assert.match(warnings.join(), /passed over: {"text":"no sender"}/);
    });

    it('pages through the logs up to the limit or their end', async () => {
      const { adapter } = await start();
      await adapter.send(many(2100));
      const countFor = async (limit) => new Set((await adapter.queries.logs({ limit })).map(({ id }) => id)).size;
      assert.deepEqual([await countFor(1500), await countFor(10000)], [1500, 2100]);
    });

    it('stops paging through logs that never end', async () => {
      const { fake, adapter } = await start();
      const results = [{ messageId: 'a', status: { id: 5 } }];
      for (let page = 0; page < 30; page++) answerWith(fake, { results, cursor: { nextCursor: `c${page}` } });
      assert.equal((await adapter.queries.logs({})).length, 20);
    });

    it("locates a message by Infobip's id where it has none of ours", async () => {
      const { adapter } = await start({ api: 'v1' });
      const message = outbound({ params: { endpoint: 'single' } });
      const [{ ids }] = await adapter.send([message]);
      const [{ id, providerId }] = await adapter.locate([sent(message, ids)]);
      assert.deepEqual([id, providerId], [message.id, '17724393001200000000002']);
    });

    it('looks up a long list in several requests, with a result for each entry', async () => {
      const { fake, adapter } = await start();
      const numbers = Array.from({ length: 1002 }, (_, n) => `+346001${String(n % 1001).padStart(5, '0')}`);
      assert.deepEqual(
        (await adapter.lookup(numbers)).map(({ raw }) => `+${raw.to}`),
        numbers,
      );
      answerWith(fake, { results: [] });
      assert.match((await adapter.lookup(['+34600000010']))[0].error.message, /no result for this number/);
    });

    it('refuses bad parameters before asking', async () => {
      const { fake, adapter } = await start();
      for (const [action, params, message] of [
        ['logs', { since: 1 }, /"since" is not known. Use one of: .*sentSince/],
        ['logs', { mnc: '07' }, /needs "mcc"/],
        ['logs', { limit: 10001 }, /from 1 to 10000/],
        ['logs', { sentSince: '2026-03-02 09:00' }, /with its zone/],
        ['logs', { generalStatus: 'lost' }, /one of ACCEPTED/],
        ['inbox', { to: {} }, /"to" must be given/],
        ['status', {}, /"id" must be given/],
        ['conversion', { id: '..' }, /must be a message's id/],
      ]) {
        await assert.rejects(adapter.queries[action](params), { code: 'invalid_option', message });
      }
      assert.equal(fake.requests.length, 0);
    });

    it('says what is missing', async () => {
      const { fake, adapter } = await start();
      await assert.rejects(adapter.queries.status({ id: 'none' }), /no message "none".*48 hours/);
      answerWith(fake, { requestError: { serviceException: { messageId: 'NOT_FOUND' } } }, 404);
      await assert.rejects(adapter.queries.inbox({}), /does not offer the inbox history/);
      answerWith(fake, '', 404);
      await assert.rejects(adapter.queries.inbox({}), /current API description does not list it/);
      answerWith(fake, { bulkId: 'a', status: 'FINISHED' });
      await assert.rejects(adapter.cancel({ id: 'a' }, {}), /did not cancel.*FINISHED/);
    });
  });
});

const assert = require('node:assert/strict');
const fc = require('fast-check');
const { outbound } = require('../../support/adapter-harness');
const { answerWith, DIALECTS, offline, PUBLIC_URL, useInfobip } = require('./harness');

const TEXT = 'Presión € <&> +| 😀 Ж';
const toEach = (count, rest) => Array.from({ length: count }, (_, n) => outbound({ to: `+3460000001${n}`, ...rest }));
const codesOf = (outcomes) => outcomes.map(({ kind, error }) => (error ? `${kind} ${error.code}` : kind));
const isBystander = (outcome) => outcome.retry && outcome.unwritten && outcome.retryAfterMs === 0 && !outcome.failover;
const ACCEPTED = { groupName: 'PENDING', id: 26 };

/** Sends as the pipeline does: one call per batch key, and again for messages that were only bystanders. */
async function drain(adapter, messages) {
  const outcomes = new Map();
  for (let waiting = messages, round = 0; waiting.length > 0; round++) {
    assert.ok(round < 5, 'the batch never settles');
    const batch = waiting.filter((message) => adapter.batchKey(message) === adapter.batchKey(waiting[0]));
    (await adapter.send(batch)).forEach((outcome, n) => isBystander(outcome) || outcomes.set(batch[n], outcome));
    waiting = waiting.filter((message) => !outcomes.has(message));
  }
  return messages.map((message) => outcomes.get(message));
}

describe('Infobip sending', () => {
  for (const dialect of DIALECTS) {
    describe(`${dialect.api} in ${dialect.format}`, () => {
      const start = useInfobip(dialect);

      for (const auth of ['apiKey', 'basic']) {
        it(`sends a batch intact in one request, signed in by ${auth}`, async () => {
          const { fake, adapter } = await start({ auth });
          const texts = [TEXT, TEXT, ' &amp; &#13; ]]>\r\n', 'x'.repeat(400)];
          const batch = texts.map((text, n) => outbound({ to: `+3460000001${n}`, from: '+34900100200', text }));
          const outcomes = await adapter.send(batch);
          assert.deepEqual(
            outcomes.map(({ kind, ids, parts }) => ({ kind, ids, parts })),
            batch.map(({ id, parts }) => ({ kind: 'accepted', ids: [id], parts })),
          );
          assert.deepEqual(
            fake.messages,
            batch.map(({ id, to, text }) => ({ to, from: '34900100200', text, providerId: id })),
          );
          assert.equal(fake.requests.length, 1);
        });
      }

      it('carries any text that it does not refuse', async () => {
        const { fake, adapter } = await start();
        const texts = fc.sample(
          fc.string({
            unit: fc.oneof(
              fc.string({ unit: 'binary', maxLength: 1 }),
              fc.constantFrom(...'&<>;#\r\n\f'),
              fc.constant('&amp;'),
            ),
          }),
          150,
        );
        const batch = texts.map((text) => outbound({ text: `.${text}` })).filter((message) => !adapter.check(message));
        assert.ok(batch.length > (dialect.format === 'xml' ? 50 : 149));
        await adapter.send(batch);
        assert.deepEqual(
          fake.messages.map(({ text }) => text),
          batch.map(({ text }) => text),
        );
      });

      it('fails a rejected recipient alone, saying what could help', async () => {
        const { fake, adapter } = await start();
        const batch = toEach(8);
        [12, 52, 21, 14, 6, 20, 11].forEach((id, n) => fake.rejections.set(batch[n + 1].to.slice(1), id));
        const [first, ...refused] = await adapter.send(batch);
        assert.equal(first.kind, 'accepted');
        assert.deepEqual(
          refused.map(({ kind, error, retry, failover }) => [kind, error.code, retry, failover]),
          [
            ['refused', 'no_credit', false, true],
            ['refused', 'invalid_recipient', false, false],
            ['refused', 'provider_error', true, true],
            ['refused', 'blocked', false, false],
            ['refused', 'no_route', false, true],
            ['refused', 'throttled', false, true],
            ['refused', 'invalid_sender', false, true],
          ],
        );
        assert.equal(refused[0].error.message, 'The account balance is too low. Add credit.');
      });

      it('calls a repeated id a duplicate, which no other provider should send', async () => {
        const { fake, adapter } = await start();
        fake.detectsDuplicates = true;
        const batch = toEach(1);
        await adapter.send(batch);
        const [{ error, retry, failover }] = await adapter.send(batch);
        assert.deepEqual([error.code, retry, failover], ['duplicate', false, false]);
      });

      for (const named of [true, false]) {
        it(`fails only the cause of a 400 that ${named ? 'may name' : 'does not name'} it`, async () => {
          const { fake, adapter } = await start();
          fake.namesViolations = named;
          const batch = [outbound({ text: 'Other' }), ...toEach(3).slice(1)];
          fake.malformed.add(batch[2].to.slice(1));
          const located = named && (dialect.api === 'v3' || dialect.format === 'json');
          const cause = located ? 'refused invalid_recipient' : 'refused provider_error';
          assert.deepEqual(codesOf(await drain(adapter, batch)), ['accepted', 'accepted', cause]);
          assert.deepEqual([fake.messages.length, fake.requests.length], [2, located ? 2 : 4]);
          assert.deepEqual(
            batch.map((message) => adapter.batchKey(message)),
            ['', '', ''],
          );
        });
      }

      it('asks for reports at the webhook, in its own format', async () => {
        const { fake, adapter, context } = await start({ publicUrl: PUBLIC_URL });
        await adapter.send(toEach(1));
        const [{ notifyUrl, notifyType }] = fake.log;
        assert.deepEqual([notifyUrl, notifyType], [context.webhookUrl('dlr'), `application/${dialect.format}`]);
      });

      it('cancels one scheduled message and leaves its neighbour', async () => {
        const { fake, adapter } = await start();
        const [one, other] = toEach(2, { sendAt: Date.UTC(2026, 2, 5, 7) });
        await drain(adapter, [one, other]);
        await adapter.cancel({ id: one.id }, { id: one.id });
        assert.deepEqual(
          [...fake.bulks.values()],
          [
            { bulkId: one.id, sendAt: '2026-03-05T07:00:00.000+0000', status: 'CANCELED' },
            { bulkId: other.id, sendAt: '2026-03-05T07:00:00.000+0000', status: 'PENDING' },
          ],
        );
        await assert.rejects(adapter.cancel({ id: one.id }, {}), /The bulk is CANCELED/);
        await assert.rejects(adapter.cancel({ id: 'none' }, {}), /no scheduled send "none"/);
      });

      it("cancels the sender's own bulk only when asked for all of it", async () => {
        const { fake, adapter } = await start();
        const batch = toEach(2, { sendAt: Date.now() + 60000, params: { bulkId: 'shift & 2' } });
        await drain(adapter, batch);
        await assert.rejects(adapter.cancel(batch[0], { id: batch[0].id }), /only whole bulks/);
        assert.deepEqual([fake.requests.length, fake.bulks.get('shift & 2').status], [1, 'PENDING']);
        await adapter.cancel({}, { bulkId: 'shift & 2' });
        assert.equal(fake.bulks.get('shift & 2').status, 'CANCELED');
      });

      it('says when the credentials are wrong', async () => {
        const { adapter } = await start({ apiKey: 'wrong-key' });
        const [{ kind, error, retry, failover }] = await adapter.send(toEach(1));
        assert.deepEqual([kind, error.code, retry, failover], ['refused', 'auth', false, true]);
        assert.match(error.message, /HTTP 401: Credentials not accepted\. Check/);
      });

      if (dialect.api === 'v1') {
        for (const endpoint of ['single', 'multi']) {
          it(`matches ${endpoint} sends by recipient and order`, async () => {
            const { fake, adapter } = await start();
            const batch = [...toEach(2, { text: TEXT, params: { endpoint } }), ...toEach(1, { params: { endpoint } })];
            const outcomes = await drain(adapter, batch);
            assert.deepEqual(
              batch.map(({ to, text }, n) => ({ to, from: undefined, text, providerId: outcomes[n].ids[0] })),
              fake.messages,
            );
            const paths = fake.requests.map(({ path }) => path);
            assert.deepEqual(paths, Array(endpoint === 'single' ? 2 : 1).fill(`/sms/1/text/${endpoint}`));
          });
        }
      } else {
        it('carries regional parameters, and expects no report when told not to notify', async () => {
          const { fake, adapter } = await start();
          const regional = {
            indiaDlt: { principalEntityId: '11' },
            turkeyIys: { recipientType: 'TACIR', brandCode: 7 },
          };
          const message = outbound({ validityMinutes: 9999, params: { regional, networkId: 5, notify: false } });
          assert.equal(adapter.check(message), undefined);
          assert.equal((await adapter.send([message]))[0].noReport, true);
          const [{ destinations, options, webhooks }] = fake.bodies[0].messages;
          assert.deepEqual(options, { validityPeriod: { amount: 2880, timeUnit: 'MINUTES' }, regional });
          assert.deepEqual([destinations[0].networkId, webhooks], [5, { delivery: { notify: false } }]);
        });
      }
    });
  }

  describe('answers', () => {
    const start = useInfobip();

    async function outcomesFor(batch, body, status) {
      const { fake, adapter } = await start();
      answerWith(fake, body, status);
      return adapter.send(batch);
    }

    it('matches by id in any order, and doubts an entry that is missing or says nothing', async () => {
      const batch = [outbound(), outbound(), outbound(), outbound()];
      const messages = [
        { messageId: batch[3].id, destination: '34600000010' },
        { messageId: batch[2].id, destination: '34600000010', status: ACCEPTED },
        { messageId: batch[0].id, destination: '34600000010', status: { groupName: 'REJECTED', id: 777, name: 'NEW' } },
      ];
      const outcomes = await outcomesFor(batch, { messages });
      assert.deepEqual(codesOf(outcomes), ['refused provider_error', 'doubt in_doubt', 'accepted', 'doubt in_doubt']);
      assert.equal(outcomes[0].error.providerCode, 'NEW');
    });

    it('places a refusal that has neither id nor recipient only when nothing else is open', async () => {
      const batch = toEach(3);
      const messages = [{ status: { groupName: 'REJECTED', id: 51 } }, { messageId: batch[0].id, status: ACCEPTED }];
      const placed = await outcomesFor(batch.slice(0, 2), { messages });
      assert.deepEqual(codesOf(placed), ['accepted', 'refused invalid_recipient']);
      assert.deepEqual(codesOf(await outcomesFor(batch, { messages })), [
        'accepted',
        'doubt in_doubt',
        'doubt in_doubt',
      ]);
    });

    it('doubts an HTML, empty or cut-off 200, and says which', async () => {
      const bodies = { '<html>Log in</html>': /HTML page/, '': /is empty/, '<r><messages></messages>': /cut short/ };
      for (const [body, reason] of Object.entries(bodies)) {
        const [{ kind, error }] = await outcomesFor(toEach(1), body);
        assert.equal(kind, 'doubt');
        assert.match(error.message, reason);
      }
    });

    it('fails every message for a fault in what they share', async () => {
      const violations = [{ property: 'options.schedule.sendAt', violation: 'is too far ahead' }];
      const outcomes = await outcomesFor(toEach(2), { errorCode: 'E400', violations }, 400);
      assert.deepEqual(codesOf(outcomes), ['refused invalid_option', 'refused invalid_option']);
    });

    it('splits a batch that is too large, or whose violations point outside it', async () => {
      assert.ok((await outcomesFor(toEach(2), '<html>Too large</html>', 413)).every(isBystander));
      const body = { errorCode: 'E400', violations: [{ property: 'messages[9].sender', violation: 'is bad' }] };
      const [alone] = await outcomesFor(toEach(1), body, 400);
      assert.deepEqual([alone.kind, alone.retry], ['refused', false]);
    });

    it('keeps secrets out of what Infobip quotes back', async () => {
      const { fake, adapter, context, settings } = await start({ publicUrl: PUBLIC_URL });
      const violation = `${context.webhookUrl('dlr')} ${settings.apiKey}`;
      for (const property of ['messages[0].webhooks.delivery.url', '']) {
        answerWith(fake, { errorCode: 'E400', violations: [{ property, violation }] }, 400);
        const [{ error, failover }] = await adapter.send(toEach(1));
        assert.match(error.message, /p1\/\*\*\*\/dlr \*\*\*/);
        assert.equal(failover, true);
      }
    });

    it('tells a dropped request from one that never left, and obeys Retry-After', async () => {
      const { fake, adapter } = await start();
      fake.fail({ status: 429, headers: { 'retry-after': '7' } });
      const [throttled] = await adapter.send(toEach(1));
      assert.deepEqual([throttled.error.code, throttled.retry, throttled.retryAfterMs], ['throttled', true, 7000]);
      fake.fail({ handled: true, reset: true });
      assert.deepEqual(codesOf(await adapter.send(toEach(2))), ['doubt provider_error', 'doubt provider_error']);
      await fake.stop();
      const [unsent] = await adapter.send(toEach(1));
      assert.deepEqual([unsent.error.code, unsent.unwritten], ['unreachable', true]);
    });
  });

  it('batches together only messages that agree on what covers a request', () => {
    const { adapter } = offline();
    const keyOf = (rest) => adapter.batchKey(outbound(rest));
    const own = { text: 'Other', from: 'Ops', flash: true, validityMinutes: 5, params: { callbackData: 'a' } };
    assert.equal(keyOf(own), keyOf({}));
    const apart = [
      {},
      { trackLinks: true },
      { text: '00ff', encoding: 'binary' },
      { sendAt: 1 },
      { sendAt: 1 },
      { sendAt: 1, params: { bulkId: 'a' } },
      { params: { bulkId: 'a' } },
      { params: { tracking: { shortenUrl: true } } },
      { params: { conversionTracking: { useConversionTracking: true } } },
      { params: { sendingSpeedLimit: { amount: 1 } } },
      { params: { endpoint: 'multi' } },
      { params: { endpoint: 'single' } },
    ];
    assert.equal(new Set(apart.map(keyOf)).size, apart.length);
  });
});

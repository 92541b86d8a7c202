const assert = require('node:assert/strict');
const { smstrend } = require('../../../dist/src/providers/smstrend');
const { FakeSmsTrend } = require('../../support/fake-smstrend');
const { ProviderBench } = require('../../support/provider-bench');
const { dirtySpellings, LONG_ID, MIXED_TEXT } = require('../../support/awkward-input');

const to = '+34600000010';
const inDoubt = (id) => ({ id, to, providerIds: [] });

describe('SMStrend adapter', () => {
  const bench = new ProviderBench(smstrend, FakeSmsTrend);

  for (const [word, code] of Object.entries({
    BLACKLISTED: 'blocked',
    INVALIDDST: 'invalid_recipient',
    INVALIDCONTENTS: 'invalid_text',
    KO: 'provider_error',
  })) {
    it(`takes the status ${word} as a final failure, pushed or polled`, async () => {
      bench.answerWith({ body: `OK;%2B34600000010|${word}|` });
      const polled = await bench.adapter.locate([inDoubt('a')]);
      for (const [{ status, error }] of [polled, bench.read('dlr', { body: `order_id=a&status=${word}` })]) {
        assert.deepEqual([status, error.code, error.providerCode], ['rejected', code, word]);
      }
    });
  }

  it('blames the account only for a refusal that names its login or credit', async () => {
    for (const [text, scope] of Object.entries({
      'Invalid login or password': 'account',
      'Not enough credit for this recipient': 'account',
      'Sender not authorized': 'message',
      'Recipient not authorized': 'recipient',
      'Something else': 'message',
    })) {
      await bench.verdictOn({ body: `KO|9|${text}` });
      assert.equal(bench.outcome.scope, scope, text);
    }
  });

  it('reads a reply whose sender is withheld, pushed or polled', async () => {
    bench.answerWith({ body: 'OK;7|22333||OK|20270115093000|' });
    const [polled] = await bench.adapter.queries.inbox({});
    assert.deepEqual([polled.from, bench.read('mo', { body: 'id=7&sender=&text=OK' })[0].from], ['', '']);
  });

  describe('sending', () => {
    it('delivers GSM text intact, and names what is outside it', async () => {
      const text = 'Presiòn € <&> +|; 100%\r\n';
      assert.equal((await bench.deliver({ text })).text, text);
      await bench.refuses({ text: MIXED_TEXT }, 'unsupported', /"ó 😀 Ж".*transliterate/);
    });

    it('takes up to 1000 characters, an extension character counting twice', async () => {
      await bench.deliver({ text: '€'.repeat(500) });
      await bench.refuses({ text: `${'€'.repeat(500)}a` }, 'too_long', /1001.*1000/);
    });

    it('picks the type by the sender, and never lets a sender be dropped', async () => {
      const typeAndSender = async (message) => {
        const { fields, from } = await bench.deliver(message);
        return [fields.message_type, from];
      };
      assert.deepEqual(await typeAndSender({}), ['GS', undefined]);
      assert.deepEqual(await typeAndSender({ from: '573000000001' }), ['GP', '+573000000001']);
      await bench.refuses({ from: 'Plant7', params: { message_type: 'gs' } }, 'unsupported', /ignores the sender/);
      await bench.refuses({ params: { message_type: 'GP' } }, 'invalid_sender', /needs a sender/);
      await bench.refuses({ from: '1234567890123456' }, 'invalid_sender', /Write it like/);
      await bench.refuses({ params: { message_type: 'G P' } }, 'invalid_option', /such as GP/);
    });

    it("follows a sister brand's prefix and types", async () => {
      Object.assign(bench.fake, { prefix: '/Mobyt', credits: { LL: 1, N: 1 } });
      bench.open({ pathPrefix: 'Mobyt/', messageType: 'LL', senderMessageType: 'N' });
      await bench.deliver();
      await bench.deliver({ from: 'Plant7' });
      assert.deepEqual(bench.fake.credits, { LL: 0, N: 0 });
      assert.throws(() => bench.open({ pathPrefix: '/a?b' }), /path prefix/);
    });

    for (const [answer, verdict] of [
      [{ body: 'KO|9|not+enough+credit' }, 'no_credit failover'],
      [{ body: 'KO' }, 'provider_error failover'],
      [{ body: 'OK|m1|0' }, 'invalid_recipient failover'],
      [{ body: 'OK' }, 'doubt'],
      [{ body: 'OKAY|m1|1' }, 'doubt'],
      [{ status: 500, body: 'KO|1|internal' }, 'doubt'],
      [{ body: ' OK|m1|1|extra;\n' }, 'accepted'],
    ]) {
      it(`reads ${JSON.stringify(answer)} as ${verdict}`, async () => {
        assert.equal(await bench.verdictOn(answer), verdict);
      });
    }
  });

  describe('scheduling', () => {
    const written = async (time) => (await bench.deliver({ sendAt: Date.parse(time) })).fields.scheduled_delivery_time;

    it("writes the time in the account's zone, summer time included", async () => {
      assert.equal(await written('2027-07-15T22:00:00Z'), '20270716000000');
      bench.open({ timeZone: 'America/Bogota' });
      assert.equal(await written('2027-07-15T22:00:00Z'), '20270715170000');
    });

    it('refuses a time that the clock shows twice', async () => {
      await bench.refuses({ sendAt: Date.parse('2027-10-31T01:30:00Z') }, 'unsupported', /twice.*scheduleBy/);
    });

    it('cancels only what is still held', async () => {
      const message = await bench.deliver({ sendAt: Date.now() + 86_400_000 });
      await bench.adapter.cancel({}, { order_id: message.providerId });
      assert.equal(message.cancelled, true);
      await assert.rejects(bench.adapter.cancel({ id: message.providerId }, {}), /order not found/);
    });
  });

  describe('status', () => {
    for (const [word, status, code] of [
      ['SCHEDULED', 'accepted'],
      ['WAITING', 'accepted'],
      ['WAIT4DLVR', 'pending'],
      ['SENT', 'pending'],
      ['UNKNOWN', 'pending'],
      ['NEWWORD', 'pending'],
      ['DLVRD', 'delivered'],
      ['ERROR', 'undelivered', 'absent'],
      ['TIMEOUT', 'unknown', 'timeout'],
      ['TOOM4NUM', 'rejected', 'throttled'],
      ['TOOM4USER', 'rejected', 'daily_limit'],
      ['UNKNPFX', 'rejected', 'no_route'],
      ['UNKNRCPT', 'rejected', 'invalid_recipient'],
    ]) {
      it(`${word} is ${status}, pushed, polled or decoded`, async () => {
        bench.openPublic();
        await bench.fake.report(await bench.deliver(), word);
        const reports = [...bench.events, ...(await bench.adapter.locate([inDoubt(bench.sent.id)]))];
        assert.deepEqual(
          reports.map((report) => [report.id, report.status, report.error?.code]),
          Array(2).fill([bench.sent.id, status, code]),
        );
        const [table] = smstrend.codeTables;
        const listed = word === 'NEWWORD' ? undefined : status;
        assert.equal(table.byCode(word.toLowerCase())?.status, listed);
        assert.equal(table.byReport(reports[0].raw).status, listed ?? 'unknown');
        assert.equal(table.byReport(`OK;%2B34600000010|${word}|;`).status, listed ?? 'unknown');
      });
    }

    it('is absent for an unknown order, whether that gives KO or no rows', async () => {
      assert.deepEqual(await bench.adapter.locate(['a', 'b', 'c'].map(inDoubt)), []);
      assert.equal(bench.fake.requests.filter(({ path }) => path.endsWith('CREDITS')).length, 1);
      bench.fake.unknownAnswer = { body: 'OK;' };
      assert.deepEqual(await bench.adapter.locate([inDoubt('a')]), []);
    });

    it("is not taken from another recipient's row", async () => {
      bench.answerWith({ body: 'OK;%2B34600000011|DLVRD|;junk;0034600000010|WAITING|' });
      assert.equal((await bench.adapter.locate([inDoubt('a')]))[0].status, 'accepted');
    });

    it('is decoded from an answer to a send', async () => {
      const [table] = smstrend.codeTables;
      assert.equal(table.byReport((await bench.send()).raw).status, 'accepted');
      assert.equal(table.byReport('KO|999|example').code, 999);
      for (const other of ['Success "1"', { status: 'DLVRD' }, 'OK']) assert.equal(table.byReport(other), undefined);
    });
  });

  it('polls exactly what its channels say', () => {
    for (const values of [{}, { inboundMethod: 'none' }, { publicUrl: bench.publicUrl }]) {
      const { feeds, capabilities } = bench.open(values);
      const { reports, replies } = smstrend.definition.channels(values);
      assert.deepEqual([capabilities.followUpSeconds === 30, Boolean(feeds)], [reports === 'poll', replies === 'poll']);
    }
  });

  it('lists the last day of history by default', async () => {
    const { providerId } = await bench.deliver();
    assert.equal((await bench.adapter.queries.logs({}))[0].providerId, providerId);
    await assert.rejects(bench.adapter.queries.logs({ from: '2027-01-15 10:00' }), /with its zone/);
    await assert.rejects(bench.adapter.queries.logs({ sentSince: 2e12, sentUntil: 1.9e12 }), /lies after/);
  });

  it('lets one refused lookup fail alone', async () => {
    const [refused, found] = await bench.adapter.lookup(['123', to]);
    assert.deepEqual([refused.error.providerCode, 'valid' in refused, found.valid], ['4', false, true]);
  });

  describe('callbacks', () => {
    it('are told apart by their fields, at either URL', () => {
      assert.equal(bench.read('mo', { query: 'order_id=1&status=DLVRD' })[0].type, 'report');
      assert.equal(bench.read('dlr', { query: 'id=1&sender=Bank&text=' })[0].type, 'inbound');
      assert.throws(() => bench.read('dlr', { body: 'status=DLVRD' }), /"order_id" is missing/);
    });

    it('read a bare number as national', () => {
      bench.open({ country: 'ES' });
      for (const sender of ['600000010', '0034600000010', '+34600000010']) {
        assert.equal(bench.read('mo', { body: `id=1&text=a&sender=${sender}` })[0].from, to);
      }
    });
  });

  it('reads a dirty body like a clean one', async () => {
    const row = (text) => `OK;\r\n${LONG_ID}|1234|%2B34600000010|${text}|20270115104200|;`;
    for (const body of [...dirtySpellings(row('señal')), row('se%F1al'), row('se%C3%B1al')]) {
      bench.answerWith({ body });
      const [{ id, text }] = await bench.adapter.queries.inbox({ afterId: 0 });
      assert.deepEqual([id, text], [LONG_ID, 'señal']);
    }
    for (const body of dirtySpellings(`id=${LONG_ID}&sender=1234&text=señal`)) {
      assert.deepEqual(bench.read('mo', { body }), [{ type: 'inbound', key: LONG_ID, from: '1234', text: 'señal' }]);
    }
  });
});

const assert = require('node:assert/strict');
const { smstrend } = require('../../../dist/src/providers/smstrend');
const { FakeSmsTrend } = require('../../support/fake-smstrend');
const { ProviderBench } = require('../../support/provider-bench');
const { LONG_ID, MIXED_TEXT } = require('../../support/awkward-input');

/** Longer ago than the hour that a clock shows twice, yet inside a poll's period. */
const EARLIER_MS = 4_000_000;

describe('SMStrend replies', () => {
  const bench = new ProviderBench(smstrend, FakeSmsTrend);
  let cursor;
  beforeEach(() => (cursor = undefined));

  const receive = (text, at) => bench.fake.inbound({ from: '+34600000010', text, at });

  /** As the pipeline polls. */
  async function poll() {
    const page = await bench.adapter.feeds.replies(cursor);
    cursor = page.cursor;
    return [...page.events.map(({ text }) => text), ...(page.more ? await poll() : [])];
  }

  for (const inboundMethod of ['id', 'period', 'new']) {
    describe(`by ${inboundMethod}`, () => {
      beforeEach(() => bench.open({ inboundMethod }));

      it('skip history on the first run, but not what came since the start', async () => {
        await receive('pump off', Date.now() - EARLIER_MS);
        await receive(MIXED_TEXT);
        assert.deepEqual(await poll(), [MIXED_TEXT]);
        assert.match(bench.warnings[0], /1 message.*before polling began/);
      });

      it('come once each, in order, also after a restart', async () => {
        assert.deepEqual(await poll(), []);
        bench.fake.nextId = 9n;
        await receive('nine', Date.now() - 60_000);
        await receive('ten');
        bench.open({ inboundMethod });
        assert.deepEqual([await poll(), await poll()], [['nine', 'ten'], []]);
      });

      it('tell apart ids that a number would round', async () => {
        bench.fake.nextId = BigInt(LONG_ID);
        for (const text of ['a', 'b']) {
          await receive(text);
          assert.deepEqual(await poll(), [text]);
        }
      });

      it('are not consumed by the connection test or the inbox query', async () => {
        await receive('a');
        await bench.adapter.test();
        const listed = await bench.adapter.queries.inbox({});
        assert.deepEqual([listed[0].text, await poll()], ['a', ['a']]);
      });
    });
  }

  for (const inboundMethod of ['id', 'new']) {
    it(`by ${inboundMethod} skip a history of several pages`, async () => {
      bench.open({ inboundMethod });
      bench.fake.pageSize = 2;
      for (const text of 'abcde') await receive(text, Date.now() - EARLIER_MS);
      for (const text of 'fgh') await receive(text);
      assert.deepEqual(await poll(), ['f', 'g', 'h']);
    });
  }

  it('by id survive a lost answer', async () => {
    await receive('a');
    bench.fake.fail({ handled: true, reset: true });
    await assert.rejects(poll());
    assert.deepEqual(await poll(), ['a']);
  });

  it('by id do not depend on the time zone once the first run is over', async () => {
    await poll();
    bench.fake.timeZone = 'America/Bogota';
    await receive('a');
    assert.deepEqual(await poll(), ['a']);
  });

  it('replay no history after a change of method or with a damaged cursor', async () => {
    await receive('old', Date.now() - 86_400_000);
    bench.open({ inboundMethod: 'period' });
    await poll();
    bench.open();
    assert.deepEqual(await poll(), []);
    cursor = '{"method":"id"';
    assert.deepEqual(await poll(), []);
  });

  it('survive a bad row', async () => {
    await poll();
    bench.answerWith({ body: 'OK;x|1|2|bad||;5|1|2|good|no+date|;6|1;7|1|2|||' });
    assert.deepEqual(await poll(), ['good', '']);
    assert.match(bench.warnings[0], /2 of 4/);
  });

  it('have the same key pushed and polled', async () => {
    bench.openPublic();
    await receive('a');
    const [pushed] = bench.events;
    assert.deepEqual((await bench.open().feeds.replies(undefined)).events, [pushed]);
  });
});

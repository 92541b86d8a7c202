const assert = require('node:assert/strict');
const { outbound } = require('../../support/adapter-harness');
const { answerWith, useInfobip } = require('./harness');

const HOUR_MS = 3_600_000;
const inDoubt = (message) => ({ ...message, providerIds: [], attemptedAt: Date.now() });
const entryOf = (messageId) => ({ messageId, status: { id: 5 } });

describe('Infobip, asked about a send in doubt', () => {
  const start = useInfobip();

  it('gives a miss, which settles it, when the whole answer of its logs lacks the message', async () => {
    const { adapter } = await start();
    assert.deepEqual(await adapter.locate([inDoubt(outbound())]), []);
    assert.ok(adapter.capabilities.settleSeconds > adapter.capabilities.doubtSeconds);
  });

  it('rejects when it may not read the logs', async () => {
    const { fake, adapter } = await start();
    fake.scopes = ['send'];
    await assert.rejects(adapter.locate([inDoubt(outbound())]), { code: 'auth' });
  });

  it('rejects when the answer is cut short or partly unreadable, unless it holds every message', async () => {
    const { fake, adapter } = await start();
    const [found, missed] = [inDoubt(outbound()), inDoubt(outbound())];
    for (const page of [
      { results: Array(1000).fill(entryOf(found.id)) },
      { results: [entryOf(found.id)], cursor: { nextCursor: 'more' } },
      { results: [entryOf(found.id), { messageId: missed.id }] },
    ]) {
      fake.heal();
      fake.fail({ status: 200, body: JSON.stringify(page), times: Infinity });
      await assert.rejects(adapter.locate([found, missed]), /cut short/);
      assert.equal((await adapter.locate([found]))[0].id, found.id);
    }
  });

  it('rejects for a message that the logs cannot hold under our id', async () => {
    const { adapter } = await start({ api: 'v1' });
    await assert.rejects(adapter.locate([inDoubt(outbound({ params: { endpoint: 'single' } }))]), /carries no id/);
    await assert.rejects(adapter.locate([{ ...inDoubt(outbound()), attemptedAt: Date.now() - 49 * HOUR_MS }]), /48/);
  });

  describe('that was scheduled', () => {
    /** Its answer is lost, and the logs do not list it before its time. */
    async function schedule(params) {
      const { fake, adapter } = await start();
      const message = outbound({ sendAt: Date.now() + HOUR_MS, params });
      fake.fail({ handled: true, reset: true });
      assert.equal((await adapter.send([message]))[0].kind, 'doubt');
      fake.log = [];
      return { fake, adapter, message: inDoubt(message) };
    }

    it("goes by its bulk's state, and needs no logs", async () => {
      const { fake, adapter, message } = await schedule();
      fake.scopes = ['send'];
      for (const [state, expected] of Object.entries({
        PENDING: 'accepted',
        CANCELED: 'cancelled',
        FAILED: 'rejected',
      })) {
        fake.bulks.get(message.id).status = state;
        const [{ id, status }] = await adapter.locate([message]);
        assert.deepEqual([id, status], [message.id, expected]);
      }
    });

    it("gives a miss only on Infobip's own word that there is no such bulk", async () => {
      const { fake, adapter, message } = await schedule();
      for (const [body, status] of [
        ['', 404],
        [{}, 200],
      ]) {
        answerWith(fake, body, status);
        await assert.rejects(adapter.locate([message]), new RegExp(`HTTP ${status}`));
      }
      fake.bulks.clear();
      assert.deepEqual(await adapter.locate([message]), []);
    });

    it('takes a shared bulk for neither proof nor a miss', async () => {
      const { adapter, message } = await schedule({ bulkId: 'night' });
      await assert.rejects(adapter.locate([message]), /may be waiting in the bulk "night"/);
    });
  });
});

const assert = require('node:assert/strict');
const { like, PHONE, THREE_PARTS, useRig } = require('./rig');

describe('SMPP: query_sm and cancel_sm', () => {
  const { bound, client, server } = useRig();

  /** Sends a message, and gives it as the store would. */
  async function stored({ send }, message) {
    const { ids } = await send(message);
    return { id: 'm1', to: PHONE, text: '', ...message, providerIds: ids };
  }

  it('gives the status of a stored message, and its final time in UTC', async () => {
    const rig = await bound({ from: 'Other' });
    const message = await stored(rig, { from: 'Plant' });
    const status = () => rig.adapter.queries.status({}, message);
    const [providerId] = message.providerIds;
    assert.deepEqual(...like(await status(), { id: 'm1', providerId, to: PHONE, status: 'pending', final: false }));
    rig.smsc.states.set(providerId, 'undelivered');
    const failed = await status();
    assert.deepEqual(...like(failed, { status: 'undelivered', final: true, doneAt: '2026-03-14T09:27:00.000Z' }));
    assert.equal(failed.error.providerCode, '1');
    assert.deepEqual(rig.smsc.violations, []);
  });

  it('calls a long message delivered only when every part is', async () => {
    const rig = await bound();
    const message = await stored(rig, { text: THREE_PARTS });
    for (const [states, expected] of [
      [['delivered', 'pending', 'delivered'], 'pending'],
      [['unknown', 'pending', 'expired'], 'expired'],
      [['delivered', 'delivered', 'unknown'], 'unknown'],
      [['delivered', 'delivered', 'delivered'], 'delivered'],
    ]) {
      message.providerIds.forEach((id, index) => rig.smsc.states.set(id, states[index]));
      assert.equal((await rig.adapter.queries.status({}, message)).status, expected);
    }
  });

  it("asks by the server's own id, with the provider's sender or a given one", async () => {
    const { adapter, send } = await bound({ from: 'Plant' });
    const [usual, other] = [await send({ from: 'Plant' }), await send({ from: '+41793026727' })];
    assert.equal((await adapter.queries.status({ message_id: usual.ids[0] })).status, 'pending');
    await assert.rejects(adapter.queries.status({ id: other.ids[0] }), /query_sm \(0x67/);
    await adapter.cancel({ id: other.ids[0] }, { from: '+41 79 302 67 27', to: PHONE });
    assert.equal((await adapter.queries.status({ id: other.ids[0], from: '+41793026727' })).status, 'cancelled');
  });

  it('cancels every part with the addresses that it was sent with, and no other message', async () => {
    const rig = await bound({ country: 'ES', destTon: 2, serviceType: 'CMT' });
    const params = { source_addr_ton: 6, service_type: 'WAP' };
    const message = await stored(rig, { text: THREE_PARTS, from: '2255', params });
    await stored(rig, { from: '2255', params });
    await rig.adapter.cancel(message, {});
    assert.deepEqual(
      [...rig.smsc.states],
      message.providerIds.map((id) => [id, 'cancelled']),
    );
  });

  it('says so when only some parts could be cancelled', async () => {
    const rig = await bound();
    const message = await stored(rig, { text: THREE_PARTS });
    rig.smsc.states.set(message.providerIds[1], 'delivered');
    await assert.rejects(rig.adapter.cancel(message, {}), /ESME_RCANCELFAIL.*1 of its 3 parts/);
  });

  it('never writes an empty or unfit id, which could withdraw other messages', async () => {
    const rig = await bound();
    const message = await stored(rig);
    for (const providerIds of [[], [''], [message.providerIds[0], '']]) {
      await assert.rejects(rig.adapter.cancel({ ...message, providerIds }, {}), { code: 'unsupported' });
    }
    for (const id of [undefined, ' ', '\0', 'a'.repeat(65), {}]) {
      await assert.rejects(rig.adapter.cancel({}, { id }), { code: 'invalid_option' });
      await assert.rejects(rig.adapter.queries.status({ id }), { code: 'invalid_option' });
    }
    assert.equal(rig.smsc.states.size, 0);
  });

  it('says that a server lacks the commands, and goes on sending', async () => {
    const rig = await bound({}, { queries: false });
    const message = await stored(rig);
    await assert.rejects(rig.adapter.queries.status({}, message), { code: 'unsupported', message: /query_sm/ });
    await assert.rejects(rig.adapter.cancel(message, {}), { code: 'unsupported', message: /cancel_sm/ });
    assert.equal((await rig.send()).kind, 'accepted');
    assert.deepEqual(rig.states(), ['connecting', 'up']);
  });

  it('binds for the one request when the link is not running', async () => {
    const { smsc, adapter } = client(await server());
    await assert.rejects(adapter.queries.status({ id: 'a1' }), /0x67/);
    assert.deepEqual([smsc.bindRequests.length, smsc.counts.unbinds], [1, 1]);
  });
});

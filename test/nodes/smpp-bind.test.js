const assert = require('node:assert/strict');
const { FakeSmsc } = require('../support/fake-smsc');
const { HelperFlow } = require('../support/helper-flow');
const { providerNode } = require('../support/node-red');
const { until } = require('../support/wait');

const BIND = { id: 'bind', type: 'sms-smpp-bind', provider: 'p', wires: [['state'], ['pdu']] };
const FIELDS = { destination_addr: '34600000010', short_message: 'Raw é' };

describe('sms-smpp-bind', () => {
  const flow = new HelperFlow();
  const states = () => flow.heard('state').map(({ payload }) => payload.state);
  const reach = (state) => until(() => states().at(-1) === state && flow.heard('state').at(-1).payload, state);

  async function load(overrides) {
    const smsc = await flow.serve(new FakeSmsc());
    await flow.load([providerNode('p', smsc, { reconnectSeconds: 0.01, autoConnect: false, ...overrides }), BIND]);
    return smsc;
  }

  async function bound() {
    const smsc = await load();
    flow.node('bind').receive({ payload: ' Bind\n' });
    await reach('bound');
    return smsc;
  }

  it('stays unbound until told, and answers a status request on the same message', async () => {
    const smsc = await load();
    const { at, payload, topic } = await flow.ask('bind', { payload: 'status', topic: 'kept' });
    assert.deepEqual([at, payload.state, payload.host, topic], ['state', 'unbound', `127.0.0.1:${smsc.port}`, 'kept']);
    assert.match((await flow.ask('bind', { payload: FIELDS })).error.message, /Not bound yet/);
    await flow.shows('bind', 'status.disconnected');
    assert.deepEqual(smsc.bindRequests, []);
  });

  it('tells each change: bound, lost with the reason, bound again, and unbound for good', async () => {
    const smsc = await bound();
    await flow.shows('bind', 'status.connected');
    smsc.drop();
    await until(() => states().length > 2);
    await reach('bound');
    assert.deepEqual(states().slice(0, 3), ['connecting', 'bound', 'unbound']);
    const { retrying, reason } = flow.heard('state')[2].payload;
    assert.deepEqual([retrying, typeof reason], [true, 'string']);

    flow.node('bind').receive({ payload: 'unbind' });
    assert.equal((await reach('unbound')).retrying, false);
    await until(() => smsc.counts.unbinds === 1 && smsc.connections === 0);
  });

  it('gives a refused bind its cause', async () => {
    await load({ credentials: { password: 'wrong' } });
    flow.node('bind').receive({ payload: 'bind' });
    const { code, reason } = await reach('unbound');
    assert.deepEqual([code, /password/i.test(reason)], ['auth', true]);
  });

  it('submits raw fields and TLVs, and gives the response, a refusal too', async () => {
    const smsc = await bound();
    const { at, payload } = await flow.ask('bind', { payload: { ...FIELDS, tlvs: [{ tag: 0x1402, hex: 'c0ffee' }] } });
    const [{ id, text, tlvs }] = smsc.submits;
    assert.deepEqual([at, payload.message_id, text, tlvs[0x1402]], ['pdu', id, 'Raw é', 'c0ffee']);
    smsc.fail({ status: 0x58 });
    assert.equal((await flow.ask('bind', { payload: FIELDS })).payload.command_status, 0x58);
  });

  it('gives incoming PDUs as plain data, which are acknowledged all the same', async () => {
    const smsc = await bound();
    const [delivery] = smsc.inbound({ from: '+34600000010', text: 'Ж😀' });
    const { payload } = await until(() => flow.heard('pdu')[0]);
    assert.deepEqual(
      [payload.command, payload.text, payload.short_message],
      ['deliver_sm', 'Ж😀', { hex: '0416d83dde00' }],
    );
    await until(() => delivery.acknowledged);
  });

  it('names the cause of bad input, and writes nothing', async () => {
    const smsc = await bound();
    for (const [payload, cause] of [
      [undefined, /must be bind, unbind, status/],
      ['rebind', /not "rebind"/],
      [[FIELDS], /not an array/],
      [{ short_message: 'To nobody' }, /destination_addr/],
      [{ ...FIELDS, colour: 'red' }, /colour/],
      [{ ...FIELDS, data_coding: 300 }, /data_coding/],
    ]) {
      assert.match((await flow.ask('bind', { payload })).error.message, cause);
    }
    assert.deepEqual([smsc.submits, smsc.violations], [[], []]);
  });

  it('refuses a provider that is not SMPP, or none', async () => {
    await flow.load([{ id: 'p', type: 'sms-provider' }, BIND, { ...BIND, id: 'lone', provider: '' }]);
    assert.match((await flow.ask('bind', { payload: 'status' })).error.message, /has no SMPP link/);
    assert.match((await flow.ask('lone', { payload: 'status' })).error.message, /"provider"/);
    await flow.shows('bind', 'status.misconfigured');
  });
});

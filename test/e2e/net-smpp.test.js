const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { hasNetSmpp, PerlSmsc } = require('../support/perl-smsc');
const { Site } = require('../support/provider-flow');
const { until } = require('../support/wait');

const PHONE = '+34600000010';

describe("A flow in a real Node-RED against Perl's Net::SMPP", () => {
  needs('Net::SMPP', hasNetSmpp);
  const site = new Site();
  let [account, smsc] = [];

  before(async () => {
    smsc = await new PerlSmsc().start();
    account = await site.add('perl', 'smpp', { fake: smsc, from: 'Plant' });
    const answering = [
      { id: 'echo.in', type: 'sms-mo-in', keyword: 'ECHO', wires: [['echo.send']] },
      {
        id: 'echo.send',
        type: 'sms-send',
        provider: account.id,
        textType: 'str',
        text: 'Got {{sms.parts}} parts',
        wires: [['echoed']],
      },
    ];
    await site.start([...site.flow(['send', 'reports', 'replies', 'bind', 'query']), ...answering]);
  });

  async function send(text) {
    const start = smsc.submits.length;
    const { sms } = await account.send(PHONE, text);
    const taken = await until(() => smsc.messages.find(({ providerId }) => providerId === sms.providerId));
    return { sms, taken, submits: smsc.submits.slice(start) };
  }

  for (const [text, encoding, coding, hex] of [
    ['a@b_$ é€', 'gsm7', 0, '610062110220051b65'],
    ['Ж😀', 'ucs2', 8, '0416d83dde00'],
  ]) {
    it(`sends "${text}" as ${hex}, and gets its report`, async () => {
      const { sms, taken, submits } = await send(text);
      assert.deepEqual(
        submits.map((each) => [
          each.data_coding,
          each.hex,
          each.dest_addr_ton,
          each.destination_addr,
          each.source_addr_ton,
        ]),
        [[coding, hex, 1, '34600000010', 5]],
      );
      smsc.report(taken);
      const report = (await account.finalReport(sms)).sms;
      assert.deepEqual(
        [report.status, report.matched, report.encoding, report.origin.payload],
        ['delivered', true, encoding, text],
      );
    });
  }

  it('sends three parts without cutting an escape, and gives one verdict for them', async () => {
    const text = `${'a'.repeat(152)}€${'b'.repeat(160)}`;
    const { sms, taken, submits } = await send(text);
    const reference = submits[0].header.slice(6, 8);
    assert.deepEqual(
      submits.map((each) => [each.esm_class & 0x40, each.hex]),
      ['61'.repeat(152), `1b65${'62'.repeat(151)}`, '62'.repeat(9)].map((data, index) => [
        0x40,
        `050003${reference}030${index + 1}${data}`,
      ]),
    );
    const [first, second, third] = taken.providerIds;
    const acknowledged = smsc.acknowledgements.length;
    smsc.report({ ...taken, providerIds: [first, third] });
    await until(() => smsc.acknowledgements.length === acknowledged + 2);
    smsc.report({ ...taken, providerIds: [second] }, 'undelivered');
    const report = await account.finalReport(sms);
    assert.deepEqual([report.payload, report.sms.parts, taken.text], ['undelivered', 3, text]);
    assert.equal(account.heard('reports').filter((msg) => msg.sms.id === sms.id).length, 1);
  });

  it('lets a query node ask for the status of a message, and cancel it', async () => {
    const { sms } = await send('Not wanted after all');
    const asked = await account.ask('query', { action: 'status', payload: sms.id });
    const cancelled = await account.ask('query', { action: 'cancel', payload: sms.id });
    assert.deepEqual([asked.payload.status, cancelled.payload.status], ['undelivered', 'cancelled']);
    await until(() => smsc.requests.length === 2);
    assert.deepEqual(
      smsc.requests.map((request) => [request.command, request.message_id, request.source_addr]),
      ['query_sm', 'cancel_sm'].map((command) => [command, sms.providerId, 'Plant']),
    );
  });

  it('answers a two-part inbound message', async () => {
    const text = `ECHO ${'Ж'.repeat(61)}😀 is cut in two`;
    smsc.inbound({ from: '+34600000011', text });
    const { sms } = await account.reply(text);
    assert.deepEqual([sms.from, sms.parts, sms.incomplete], ['+34600000011', 2, false]);
    await site.red.hear('echoed');
    const answers = await until(() => smsc.messages.at(-1).to === sms.from && smsc.messages.slice(-1));
    assert.deepEqual(
      answers.map((message) => message.text),
      ['Got 2 parts'],
    );
    assert.ok(smsc.acknowledgements.every((status) => status === 0));
  });

  it('lets a bind node submit raw fields, see PDUs, unbind and bind again', async () => {
    assert.equal((await account.ask('bind', { payload: 'status' })).payload.state, 'bound');
    assert.ok(account.heard('bind', 2).some(({ payload }) => payload.receipt?.stat === 'DELIVRD'));
    const fields = { destination_addr: '34600000012', short_message: { hex: 'c0ffee' }, data_coding: 4 };
    const { payload } = await account.ask('bind', { payload: fields });
    const raw = await until(() => smsc.submits.find(({ hex }) => hex === 'c0ffee'));
    assert.deepEqual([payload.command, payload.command_status, payload.message_id], ['submit_sm_resp', 0, raw.id]);

    const start = account.heard('bind').length;
    await site.red.inject('perl.bind', { payload: 'unbind' });
    await until(() => smsc.unbinds === 1);
    const waiting = account.send(PHONE, 'Waits for the bind');
    await site.red.inject('perl.bind', { payload: 'bind' });
    assert.equal((await waiting).sms.status, 'accepted');
    assert.deepEqual(
      account
        .heard('bind')
        .slice(start)
        .map((msg) => msg.payload.state),
      ['unbound', 'connecting', 'bound'],
    );
  });

  it('unbinds when Node-RED stops', async () => {
    await site.red.stop();
    await until(() => smsc.unbinds === smsc.bindRequests.length);
  });
});

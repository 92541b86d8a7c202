const assert = require('node:assert/strict');
const { joinParts } = require('../../../dist/src/message/charset');
const { needs } = require('../../support/needs');
const { hasNetSmpp, PerlSmsc } = require('../../support/perl-smsc');
const { until } = require('../../support/wait');
const { PHONE, THREE_PARTS, useRig } = require('./rig');

describe("SMPP: against Perl's Net::SMPP", () => {
  needs('Net::SMPP', hasNetSmpp);
  const { client, server } = useRig();

  async function bound(settings) {
    const rig = client(await server({}, PerlSmsc), settings);
    rig.adapter.start();
    await rig.reach('up');
    return rig;
  }

  it('sends GSM, emoji and three-part texts with the right bytes, gets their receipts, and unbinds', async () => {
    const { smsc, adapter, send, events } = await bound();
    const texts = ['a@b_$ é€', 'Ж😀', THREE_PARTS];
    const outcomes = await Promise.all(texts.map((text) => send({ text, from: 'Plant' })));
    await until(() => smsc.messages.length === 3);
    assert.deepEqual(
      smsc.submits.slice(0, 2).map((submit) => [submit.data_coding, submit.hex].join()),
      ['0,610062110220051b65', '8,0416d83dde00'],
    );
    assert.deepEqual(
      smsc.messages.map(({ to, from, text, providerIds }) => [to, from, text, providerIds]),
      texts.map((text, index) => [PHONE, 'Plant', text, outcomes[index].ids]),
    );

    smsc.messages.forEach((message, index) => smsc.report(message, index === 0 ? 'undelivered' : 'delivered'));
    await until(() => smsc.acknowledgements.length === 5);
    assert.deepEqual(
      events.map(({ providerId, status, to }) => [providerId, status, to]),
      outcomes.flatMap(({ ids }) => ids).map((id, index) => [id, index === 0 ? 'undelivered' : 'delivered', PHONE]),
    );
    await adapter.stop();
    await until(() => smsc.unbinds === 1);
  });

  it('receives two-part messages on the receiver of a pair', async () => {
    const { smsc, events } = await bound({ bindMode: 'pair' });
    const texts = [`${'a'.repeat(152)}€ is cut in two`, `${'Ж'.repeat(66)}😀 is too`];
    for (const text of texts) smsc.inbound({ from: PHONE, text });
    await until(() => smsc.acknowledgements.length === 4);
    assert.deepEqual(smsc.acknowledgements, [0, 0, 0, 0]);
    assert.deepEqual([joinParts(events.slice(0, 2)), joinParts(events.slice(2))], texts);
  });

  it('is told of a wrong password', async () => {
    await assert.rejects(client(await server({}, PerlSmsc), { password: 'wrong' }).adapter.test(), { code: 'auth' });
  });
});

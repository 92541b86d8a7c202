const assert = require('node:assert/strict');
const { ANA, accountOf, errorOf, MINUTE, SECOND } = require('../data');
const { rule } = require('../engines');

const QUESTION = { text: 'Fire', wait: { until: 'reply', seconds: 3000 } };
const DOUBT = { kind: 'doubt', error: errorOf('timeout') };
const ACCEPTED = { kind: 'accepted', ids: ['p2'] };
const ASKABLE = { account: accountOf('main', { doubtMs: MINUTE }) };

async function answers(sms) {
  return (await sms.outcomes()).filter(({ ok }) => ok).map(({ sms: { text, reply } }) => `${text}: ${reply.text}`);
}

/** A question is in doubt, and its recipient writes. */
async function doubtAndReply(sms) {
  const [id] = await sms.add(QUESTION);
  const [{ seq }] = await sms.attempt(DOUBT, ASKABLE);
  await sms.reply(ANA, 'OK');
  assert.deepEqual([await answers(sms), (await sms.inbound()).length], [[], 1]);
  return { id, seq, attempts: 1 };
}

async function resend(sms, doubt, settlement) {
  await sms.store.resolveDoubts([doubt]);
  assert.equal((await sms.attempt(settlement)).length, 1);
}

const PROOFS = {
  'a report of delivery': (sms, { id }) => sms.report({ id }),
  'an interim report': (sms, { id }) => sms.report({ id }, 'pending'),
  'a late answer': (sms, { id }) => sms.report({ id, acceptedAs: { ids: ['p7'] } }, 'accepted'),
  'a refusal of the resend as a duplicate': (sms, doubt) =>
    resend(sms, doubt, { kind: 'fail', error: errorOf('duplicate'), attempted: true }),
};

const NO_PROOFS = {
  'the resend is accepted': (sms, doubt) => resend(sms, doubt, ACCEPTED),
  'the resend is in doubt too': (sms, doubt) => resend(sms, doubt, DOUBT),
  'the provider never had it': (sms, doubt) => resend(sms, { ...doubt, neverArrived: true }, ACCEPTED),
  'it is reported as undelivered': (sms, { id }) => sms.report({ id }, 'undelivered'),
};

module.exports = () => {
  for (const [name, prove] of Object.entries(PROOFS)) {
    rule(`counts a reply to a message in doubt after ${name}, also across a restart`, async (sms) => {
      const doubt = await doubtAndReply(sms);
      await sms.restart();
      await prove(sms, doubt);
      assert.deepEqual(await answers(sms), ['Fire: OK']);
    });
  }

  for (const [name, act] of Object.entries(NO_PROOFS)) {
    rule(`never counts a reply to a message in doubt if ${name}`, async (sms) => {
      const doubt = await doubtAndReply(sms);
      await act(sms, doubt);
      await sms.report({ id: doubt.id });
      assert.deepEqual([await answers(sms), (await sms.record(doubt.id)).reply], [[], undefined]);
    });
  }

  for (const [lag, expected] of [
    [-1, ['Fire: Coming']],
    [0, []],
    [SECOND, []],
  ]) {
    rule(`judges a reply that comes during the resend by when that was written, ${lag} ms later`, async (sms) => {
      await sms.store.resolveDoubts([await doubtAndReply(sms)]);
      const { messages } = await sms.claim();
      await sms.reply(ANA, 'Coming');
      await sms.settle(messages, { ...ACCEPTED, writtenAt: sms.now + lag });
      assert.deepEqual(await answers(sms), expected);
    });
  }

  rule('gives a reply to a question that has left, rather than to a later one in doubt', async (sms) => {
    await sms.send({ ...QUESTION, text: 'Door open' });
    await sms.pass(SECOND);
    await sms.add(QUESTION);
    await sms.attempt(DOUBT, ASKABLE);
    await sms.reply(ANA, 'OK');
    assert.deepEqual(await answers(sms), ['Door open: OK']);
  });
};

const assert = require('node:assert/strict');
const { ANA, accountOf, errorOf, HOUR, MINUTE, SECOND } = require('../data');
const { rule } = require('../engines');

const DOUBT = { kind: 'doubt', error: errorOf('timeout') };
const ACCEPTED = { kind: 'accepted', ids: ['p2'] };
/** A provider that can be asked about a message. */
const ASKABLE = { account: accountOf('main', { doubtMs: 5 * SECOND }) };

async function checksOf(sms, provider = 'main') {
  const { now, ...checks } = await sms.store.takeChecks(provider, MINUTE);
  assert.equal(now, sms.now);
  return checks;
}
const brief = ({ status, attempts, maybeDuplicate }) => ({ status, attempts, maybeDuplicate });

module.exports = () => {
  rule('sends a message in doubt again, marked as a possible duplicate', async (sms) => {
    const [id] = await sms.add();
    await sms.attempt(DOUBT);
    await sms.attempt(ACCEPTED);
    assert.deepEqual(brief(await sms.record(id)), { status: 'accepted', attempts: 2, maybeDuplicate: true });
    assert.deepEqual(await sms.told(), ['ok accepted']);
  });

  rule('sends it again only once, and never when the node says fail', async (sms) => {
    await sms.add({}, { failOnDoubt: true });
    assert.equal((await sms.attempt(DOUBT)).length, 2);
    assert.equal((await sms.attempt(DOUBT)).length, 1);
    assert.deepEqual(await sms.told(), Array(2).fill('failed unknown in_doubt'));
    assert.equal(await sms.waiting(), 0);
  });

  rule('does not call a message unsent when an earlier attempt is in doubt', async (sms) => {
    await sms.add();
    await sms.attempt(DOUBT);
    await sms.attempt({ kind: 'fail', error: errorOf('no_credit'), attempted: true });
    assert.deepEqual(await sms.told(), ['failed unknown no_credit']);
  });

  rule('takes a refusal of the resend as a duplicate for proof of the first attempt', async (sms) => {
    await sms.add();
    await sms.attempt(DOUBT);
    await sms.attempt({ kind: 'fail', error: errorOf('duplicate'), attempted: true });
    assert.deepEqual(await sms.told(), ['ok accepted']);
  });

  rule('has the provider asked first, again and again, until the doubt is resolved', async (sms) => {
    const [id] = await sms.add();
    await sms.attempt(DOUBT, ASKABLE);
    assert.deepEqual(sms.signals.at(-1).checks, ['main']);
    assert.deepEqual(await checksOf(sms), { due: [], nextInMs: 5 * SECOND });
    await sms.pass(5 * SECOND);
    assert.deepEqual(await checksOf(sms, 'spare'), { due: [] });
    const { due, nextInMs } = await checksOf(sms);
    assert.deepEqual([due.length, due[0].body.id, due[0].inDoubt], [1, id, true]);
    assert.deepEqual((await checksOf(sms)).due, []);
    await sms.pass(nextInMs);
    assert.deepEqual((await checksOf(sms)).due, due);

    await sms.store.resolveDoubts([{ seq: due[0].seq, attempts: due[0].attempts - 1 }]);
    assert.deepEqual(await sms.claimIds(), []);
    await sms.store.resolveDoubts(due);
    assert.deepEqual(await sms.claimIds(), [id]);
    assert.deepEqual(await checksOf(sms), { due: [] });
  });

  rule('ends a doubt at no cost when the provider never had the message, also with onDoubt: fail', async (sms) => {
    const [id] = await sms.add({ failOnDoubt: true, parts: 2 });
    for (const attempts of [1, 2, 3]) {
      const [{ seq, barred }] = await sms.attempt(DOUBT, { ...ASKABLE, dailyLimit: 2 });
      assert.equal(barred, undefined);
      await sms.store.resolveDoubts([{ seq, attempts, neverArrived: true }]);
    }
    await sms.attempt(ACCEPTED);
    assert.deepEqual(brief(await sms.record(id)), { status: 'accepted', attempts: 4, maybeDuplicate: false });
    assert.equal((await sms.store.usage(['main'])).providers[0].partsToday, 2);
  });

  rule('counts a refused attempt toward the daily limit if it was billed', async (sms) => {
    await sms.add();
    await sms.attempt({ kind: 'requeue', attempted: true });
    await sms.attempt({ kind: 'requeue', attempted: true, billed: true });
    assert.equal((await sms.claim({ dailyLimit: 1 })).messages[0].barred, 'daily_limit');
  });

  for (const order of ['answer first', 'receipt first', 'together']) {
    rule(`accepts once when the answer and the receipt come after the time-out, ${order}`, async (sms) => {
      const [id] = await sms.add();
      await sms.attempt({ ...DOUBT, waitMs: 5 * SECOND });
      const answer = { type: 'report', id, status: 'accepted', acceptedAs: { ids: ['p7'] } };
      const receipt = { type: 'report', providerId: 'p7', status: 'delivered' };
      const calls = {
        'answer first': [answer, receipt],
        'receipt first': [receipt, answer],
        together: [[receipt, answer]],
      };
      for (const events of calls[order]) await sms.receive(events);
      await sms.pass(SECOND);
      assert.deepEqual(brief(await sms.record(id)), { status: 'delivered', attempts: 1, maybeDuplicate: false });
      assert.deepEqual([await sms.told(), await sms.claimIds()], [['ok accepted'], []]);
    });
  }

  rule('lets a late answer and its receipt correct a message that has ended in doubt', async (sms) => {
    const [id] = await sms.add({ failOnDoubt: true });
    await sms.attempt(DOUBT);
    await sms.report({ id, acceptedAs: { ids: ['p7'] } }, 'accepted');
    await sms.report({ providerId: 'p7' });
    assert.deepEqual([await sms.told(), await sms.reported()], [['failed unknown in_doubt'], ['delivered']]);
  });

  rule('has the provider asked one last time before a message ends for want of a report', async (sms) => {
    const id = await sms.send({ options: { validityMinutes: 4 } }, ['p1'], accountOf('main', { followUpMs: HOUR }));
    await sms.pass(5 * MINUTE);
    assert.deepEqual([await sms.status(id), (await checksOf(sms)).due.length], ['accepted', 1]);
    await sms.pass(5 * SECOND);
    assert.equal(await sms.status(id), 'unknown');
  });

  rule('sends nothing again once a report proves the attempt', async (sms) => {
    const [id] = await sms.add();
    const claimed = await sms.attempt(DOUBT, ASKABLE);
    await sms.report({ id }, 'pending');
    await sms.store.resolveDoubts([{ seq: claimed[0].seq, attempts: 1 }]);
    assert.deepEqual(await sms.claimIds(), []);
    assert.deepEqual(brief(await sms.record(id)), { status: 'pending', attempts: 1, maybeDuplicate: false });
    assert.deepEqual(await sms.told(), ['ok accepted']);
  });

  rule('lets a report that came during the attempt settle its doubt', async (sms) => {
    const [id] = await sms.add();
    const { messages } = await sms.claim(ASKABLE);
    await sms.report({ id });
    await sms.settle(messages, DOUBT, ASKABLE.account);
    await sms.store.resolveDoubts([{ seq: messages[0].seq, attempts: 1 }]);
    assert.equal(await sms.status(id), 'delivered');
    assert.deepEqual(await sms.claimIds(), []);
  });

  rule('follows up an accepted message ever more rarely, until it is final', async (sms) => {
    const id = await sms.send({}, ['p1'], accountOf('main', { followUpMs: MINUTE }));
    await sms.pass(MINUTE);
    const { due, nextInMs } = await checksOf(sms);
    assert.deepEqual([due[0].inDoubt, due[0].providerIds, nextInMs], [false, ['p1'], MINUTE]);
    await sms.pass(40 * MINUTE);
    assert.equal((await checksOf(sms)).nextInMs, 10 * MINUTE);
    await sms.pass(20 * HOUR);
    assert.equal((await checksOf(sms)).nextInMs, HOUR);
    await sms.report({ id });
    assert.deepEqual(await checksOf(sms), { due: [] });
  });

  rule('stops asking a provider that is gone, and resolves its doubts', async (sms) => {
    await sms.send({}, ['p1'], accountOf('spare', { followUpMs: MINUTE }));
    await sms.send({}, ['p1'], accountOf('kept', { followUpMs: MINUTE }));
    const [id] = await sms.add();
    await sms.attempt(DOUBT, ASKABLE);
    const rounds = [];
    for (let round = 0; round < 3; round++) rounds.push(await sms.store.abandonChecks(['kept']));
    assert.deepEqual(rounds, [true, true, false]);
    assert.deepEqual(await sms.claimIds(), [id]);
    assert.deepEqual(
      [await checksOf(sms, 'spare'), await checksOf(sms, 'kept')],
      [{ due: [] }, { due: [], nextInMs: MINUTE }],
    );
  });

  rule('after a crash, puts in doubt what was marked, and nothing else', async (sms) => {
    const [resent, failed, barred, untouched] = await sms.add({}, { failOnDoubt: true }, {}, {});
    await sms.claim({ maxMarked: 3, dailyLimit: 2 });
    await sms.restart();
    assert.deepEqual(await sms.told(), ['failed unknown in_doubt']);
    assert.equal((await sms.outcomes())[0].sms.id, failed);
    await sms.attempt(ACCEPTED);
    const marked = async (id) => (await sms.record(id)).maybeDuplicate;
    assert.deepEqual([await marked(resent), await marked(barred), await marked(untouched)], [true, false, false]);
  });

  rule('spares the resend when the acceptance comes after the mark was taken over', async (sms) => {
    const [id] = await sms.add();
    const { messages } = await sms.claim();
    await sms.restart();
    await sms.settle(messages, ACCEPTED);
    assert.deepEqual(await sms.claimIds(), []);
    await sms.report({ providerId: 'p2', to: ANA });
    assert.deepEqual(brief(await sms.record(id)), { status: 'delivered', attempts: 1, maybeDuplicate: false });
  });

  rule('keeps the settlement of a claim that was taken over apart from a new claim', async (sms) => {
    await sms.add();
    const old = await sms.claim();
    await sms.restart();
    const fresh = await sms.claim();
    for (const settlement of [{ kind: 'requeue' }, DOUBT, ACCEPTED]) await sms.settle(old.messages, settlement);
    assert.deepEqual([await sms.claimIds(), await sms.told()], [[], []]);
    await sms.settle(fresh.messages, ACCEPTED);
    assert.deepEqual(brief((await sms.outcomes())[0].sms), { status: 'accepted', attempts: 2, maybeDuplicate: true });
  });

  rule('takes a settlement that is made twice once', async (sms) => {
    await sms.add();
    await sms.settle(await sms.attempt(ACCEPTED), ACCEPTED);
    assert.deepEqual(await sms.told(), ['ok accepted']);
  });
};

const assert = require('node:assert/strict');
const { MIXED_TEXT } = require('../support/awkward-input');
const { needsNodeRed } = require('../support/needs');
const { Site } = require('../support/provider-flow');
const { SETUPS } = require('../support/provider-setups');
const { until } = require('../support/wait');

const PHONE = '+34600000010';
const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;
const RECORD =
  'attempts doneAt encoding final from id matched maybeDuplicate origin parts provider providerId queuedAt raw sentAt status text to';
const INBOUND = 'cleanText from id inReplyTo incomplete keyword parts provider raw receivedAt text to';

/** Each set-up with and without a public URL, but for those that then hear nothing. */
const WAYS = SETUPS.filter(({ kind }) => kind !== 'sandbox').flatMap((setup) =>
  (setup.overHttp ? [true, false] : [false]).flatMap((push) => {
    const { reports, replies } = setup.provider.definition.channels({
      ...setup.options,
      publicUrl: push ? 'set' : '',
      askForReports: true,
    });
    return reports === 'none' ? [] : { ...setup, push, replies, id: `${setup.name}-by-${reports}` };
  }),
);

const fieldsOf = ({ price, error, ...sms }) => [
  Object.keys(sms).sort().join(' '),
  typeof (price?.amount ?? 0),
  error?.code,
];

/** Whether a time is in UTC and about now, as it would not be if a zone had been misread. */
const isNow = (time) => ISO_TIME.test(time) && Math.abs(Date.parse(time) - Date.now()) < 600_000;

describe('Every provider in a real Node-RED', () => {
  needsNodeRed();
  const site = new Site({ env: { TZ: 'Asia/Kathmandu' } });
  const { accounts } = site;
  const DOUBTS = ['infobip', 'labsmobile', 'smstrend', 'jasmin'];
  const doubted = {};

  before(async () => {
    for (const { id, name, push } of WAYS) await site.add(id, name, { push, from: 'Plant7' });
    for (const kind of DOUBTS) await site.add(`${kind}-doubt`, kind, { push: true, timeoutSeconds: 1.25 });
    await site.start();
    // Settling a doubt takes five seconds, which pass while the other tests run.
    for (const kind of DOUBTS) {
      const account = accounts[`${kind}-doubt`];
      account.fake.fail({ handled: true, reset: true });
      doubted[kind] = account.send(PHONE, 'Only once');
    }
    const { fake } = accounts['jasmin-doubt'];
    await fake.report(await until(() => fake.messages[0]), 'delivered');
  });

  for (const { id, kind, push, replies, ownNumber } of WAYS) {
    describe(id, () => {
      it('sends mixed text intact or says why not, and reports each outcome once', async () => {
        const account = accounts[id];
        if (kind === 'smstrend') {
          const { sms } = await account.send(PHONE, MIXED_TEXT);
          assert.deepEqual([sms.status, sms.error.code, account.fake.messages], ['rejected', 'unsupported', []]);
          assert.match(sms.error.message, /transliterate/);
        }
        const text = kind === 'smstrend' ? 'Presiòn € <&> +|' : MIXED_TEXT;
        const good = await account.send(PHONE, text);
        const bad = await account.send('+34600000011', 'Second');
        assert.deepEqual(
          [good.taken.to, good.taken.from, good.taken.text],
          [PHONE, ownNumber ? undefined : 'Plant7', text],
        );

        await account.fake.report(good.taken, 'delivered');
        await account.fake.report(good.taken, 'delivered');
        await account.fake.report(bad.taken, 'undelivered');
        const failed = await account.finalReport(bad.sms);
        const { payload, topic, sms } = await account.finalReport(good.sms);
        assert.deepEqual(
          [payload, topic, sms.text, sms.provider, sms.providerId, sms.matched, sms.origin.payload, sms.attempts],
          ['delivered', PHONE, text, id, good.taken.providerId, true, text, 1],
        );
        assert.deepEqual(fieldsOf(sms), [RECORD, 'number', undefined]);
        assert.ok([sms.queuedAt, sms.sentAt, sms.doneAt].every(isNow), sms.doneAt);
        assert.deepEqual([failed.payload, fieldsOf(failed.sms)[0]], ['undelivered', RECORD]);
        assert.ok(failed.sms.error.code && failed.sms.error.message);
        assert.equal(account.heard('reports').filter((msg) => msg.sms.final).length, 2);
      });

      if (replies === 'none') return;
      it('receives mixed text intact, once', async () => {
        const account = accounts[id];
        const { fake } = account;
        const { sms: sent } = await account.send('+34600000012', 'Pressure?');
        await fake.inbound({ from: sent.to, to: '+34600000099', text: MIXED_TEXT });
        if (push) assert.equal((await fake.pushAgain()).status, 200);
        else fake.waitingInbox?.push(...fake.waitingInbox);
        await fake.inbound({ from: sent.to, text: 'Last' });

        await account.reply('Last');
        const [{ payload, topic, sms }, ...rest] = account.heard('replies');
        assert.deepEqual(
          [payload, topic, sms.to, sms.keyword, sms.inReplyTo, sms.provider, rest.length],
          [MIXED_TEXT, sent.to, ownNumber ? undefined : '+34600000099', 'Presión', sent.id, id, 1],
        );
        assert.equal(fieldsOf(sms)[0], ownNumber ? INBOUND.replace(/ to$/, '') : INBOUND);
        assert.ok(isNow(sms.receivedAt), sms.receivedAt);
      });
    });
  }

  describe('clicks, lists and doubt', () => {
    for (const id of ['infobip-v3-json-by-push', 'labsmobile-json-by-push', 'labsmobile-xml-by-push']) {
      it(`${id} reports a click once, with its message`, async () => {
        const account = accounts[id];
        const { sms, taken } = await account.send(PHONE, 'See https://example.com/7', { trackLinks: true });
        await account.fake.click(taken, 'https://example.com/7');
        await account.fake.pushAgain();
        await account.fake.report(taken, 'delivered');
        await account.finalReport(sms);
        const clicks = account.heard('reports').filter(({ payload }) => payload === 'clicked');
        assert.deepEqual(
          clicks.map((msg) => [msg.topic, msg.sms.id, msg.sms.matched, isNow(msg.sms.click.at)]),
          [[PHONE, sms.id, true, true]],
        );
      });
    }

    for (const { id } of WAYS.filter(({ kind, push }) => kind === 'infobip' && push)) {
      it(`${id} sends a list in batches, where a rejected recipient fails alone`, async () => {
        const account = accounts[id];
        const { fake } = account;
        const to = Array.from({ length: 250 }, (_, index) => `+34611000${100 + index}`);
        fake.rejections.set(to[7].slice(1), 52);
        const before = [fake.requests.length, fake.messages.length];
        const outcomes = await account.ask('send', { to, payload: 'Road closed' }, to.length);
        assert.deepEqual(
          outcomes.filter(({ sms }) => sms.error).map(({ sms }) => [sms.to, sms.status, sms.error.code]),
          [[to[7], 'rejected', 'invalid_recipient']],
        );
        assert.deepEqual(
          fake.messages
            .slice(before[1])
            .map((message) => message.to)
            .sort(),
          to.toSpliced(7, 1),
        );
        assert.equal(fake.requests.length - before[0], 3);
      });
    }

    it('fails a recipient alone that LabsMobile rejects inside a 200', async () => {
      const to = ['+34600000020', '+34910000000', '+34600000021'];
      const outcomes = await accounts['labsmobile-json-by-push'].ask('send', { to, payload: 'Road closed' }, 3);
      assert.deepEqual(outcomes.map(({ sms }) => `${sms.to} ${sms.error?.code ?? sms.status}`).sort(), [
        '+34600000020 accepted',
        '+34600000021 accepted',
        '+34910000000 invalid_recipient',
      ]);
    });

    for (const kind of DOUBTS) {
      it(`${kind} does not send again what it took without an answer`, async () => {
        const { sms } = await doubted[kind];
        const account = accounts[`${kind}-doubt`];
        assert.deepEqual([sms.error, sms.attempts, sms.maybeDuplicate], [undefined, 1, false]);
        await account.fake.report(account.fake.messages[0], 'delivered');
        assert.equal((await account.finalReport(sms)).payload, 'delivered');
        assert.equal(account.fake.messages.length, 1);
      });
    }

    it('logged no warning or error', () => {
      const lines = site.red.log
        .split('\n')
        .filter((line) => /\[(warn|error)\].*sms/.test(line) && !/doubt/.test(line));
      assert.deepEqual(lines, []);
    });
  });
});

const assert = require('node:assert/strict');
const { MIXED_TEXT } = require('../support/awkward-input');
const { FakeVonage } = require('../support/fake-vonage');
const { needsNodeRed } = require('../support/needs');
const { Site, WEBHOOK_SECRET } = require('../support/provider-flow');
const { until } = require('../support/wait');

const PHONE = '+34600000010';
const LONG_TEXT = 'Tank 7 level is falling. '.repeat(8).trim();

describe('Twilio and Vonage in a real Node-RED', () => {
  needsNodeRed();
  const site = new Site();
  const { accounts } = site;
  const signedWith = (signatureSecret) => ({
    push: true,
    credentials: { webhookSecret: WEBHOOK_SECRET, signatureSecret },
  });
  /** A doubt lasts four time-outs, which is longer than `Account.send` waits. */
  const settled = (account) => until(() => account.heard('send')[0], 'the end of the doubt', 50_000);

  before(async () => {
    await site.add('twilio', 'twilio', signedWith('demo-auth-token'));
    await site.add('service', 'twilio', { messagingService: 'MGfedcba9876543210fedcba9876543210' });
    await site.add('twilio-doubt', 'twilio', { timeoutSeconds: 5 });
    await site.add('messages', 'vonage', signedWith('demo-signature-secret'));
    await site.add('sms', 'vonage-sms', signedWith('demo-signature-secret'));
    const fake = await new FakeVonage({ api: 'sms', webhooks: 'messages' }).start();
    await site.add('crossed', 'vonage', { push: true, fake });
    await site.add('vonage-doubt', 'vonage', { push: true });
    await site.add('partial', 'vonage-sms', { push: true, timeoutSeconds: 5 });
    await accounts.service.fake.inbound({ from: PHONE, text: 'PUMP ON', agoMs: 300_000 });
    await site.start(site.flow(['send', 'reports', 'replies', 'query', 'lookup']));

    // Settling a doubt takes 20 seconds, which begin before the other tests run.
    accounts['twilio-doubt'].fake.fail({ when: ({ method }) => method === 'POST', handled: true, reset: true });
    await site.red.inject('twilio-doubt.send', { to: PHONE, payload: 'Only once' });
    accounts.partial.fake.refusesFromPart = 2;
    await site.red.inject('partial.send', { to: PHONE, payload: LONG_TEXT });
    await accounts.partial.fake.report(await until(() => accounts.partial.fake.messages[0]), 'delivered');
  });

  for (const name of ['twilio', 'messages', 'sms', 'crossed']) {
    it(`${name} sends, and takes a report and a long reply`, async () => {
      const account = accounts[name];
      const { sms, taken } = await account.send(PHONE, MIXED_TEXT);
      await account.fake.report(taken, 'delivered');
      assert.equal((await account.finalReport(sms)).payload, 'delivered');
      const text = MIXED_TEXT.repeat(8);
      await account.fake.inbound({ from: PHONE, text });
      assert.equal((await account.reply(text)).sms.inReplyTo, sms.id);
    });
  }

  for (const [name, secret] of [
    ['twilio', 'password'],
    ['messages', 'signatureSecret'],
    ['sms', 'signatureSecret'],
  ]) {
    it(`${name} answers 403 to a call with the wrong signature, and still takes the next`, async () => {
      const account = accounts[name];
      const { fake } = account;
      const genuine = fake[secret];
      fake[secret] = 'other';
      const { status } = await fake.inbound({ from: PHONE, text: 'Forged' });
      fake[secret] = genuine;
      await fake.inbound({ from: PHONE, text: 'Genuine' });
      await account.reply('Genuine');
      assert.deepEqual([status, account.heard('replies').some(({ payload }) => payload === 'Forged')], [403, false]);
    });
  }

  describe('Twilio', () => {
    it('is answered with TwiML, so that it texts nothing back', async () => {
      const { fake } = accounts.twilio;
      const { status, type } = await fake.inbound({ from: PHONE, text: 'Hello' });
      assert.deepEqual([status, type, fake.textedBack], [200, 'text/xml', []]);
    });

    it('is asked for a report that it never pushed', async () => {
      const { sms } = await accounts.twilio.send(PHONE, 'No callback');
      accounts.twilio.fake.log.at(-1).status = 'delivered';
      assert.equal((await accounts.twilio.finalReport(sms)).payload, 'delivered');
    });

    it('refuses a number from its STOP until its START', async () => {
      const { twilio } = accounts;
      const number = '+34600000011';
      await twilio.fake.inbound({ from: number, text: 'Revoke' });
      await twilio.reply('Revoke');
      assert.equal((await twilio.send(number, 'Barred')).sms.error.code, 'opted_out');
      await twilio.fake.inbound({ from: number, text: 'START' });
      assert.equal((await twilio.send(number, 'Welcome')).sms.status, 'accepted');
    });

    it("is polled for new replies, and not for the account's history", async () => {
      const { service } = accounts;
      await service.fake.inbound({ from: PHONE, text: 'New' });
      await service.reply('New');
      assert.equal(service.heard('replies').length, 1);
    });

    it('holds a message for later, and withdraws it', async () => {
      const { service } = accounts;
      const { sms } = await service.send(PHONE, 'Later', { sendAt: Date.now() + 3_600_000, scheduleBy: 'provider' });
      assert.equal((await service.query('status', sms.id)).payload.raw.status, 'scheduled');
      assert.equal((await service.query('cancel', sms.id)).payload.status, 'cancelled');
      assert.equal(service.fake.log.at(-1).status, 'canceled');
    });

    it('looks a number up', async () => {
      const { payload } = await accounts.twilio.ask('lookup', { payload: PHONE });
      assert.deepEqual([payload.type, payload.originalNetwork], ['mobile', { name: 'Example Mobile' }]);
    });

    it('is searched for a message that it took without an answer, which is not sent again', async () => {
      const account = accounts['twilio-doubt'];
      const { sms } = await settled(account);
      assert.deepEqual([sms.error, sms.attempts, account.fake.messages.length], [undefined, 1, 1]);
      await account.fake.report(account.fake.messages[0], 'delivered');
      assert.equal((await account.finalReport(sms)).payload, 'delivered');
    });
  });

  describe('Vonage', () => {
    it("does not take one part's delivery for the whole message's", async () => {
      const { sms: account } = accounts;
      const { sms, taken } = await account.send(PHONE, LONG_TEXT);
      assert.deepEqual([sms.parts, sms.price], [2, { amount: 0.0824, currency: 'EUR' }]);
      await account.fake.report(taken, 'delivered', taken.partIds.slice(0, 1));
      await account.fake.report(taken, 'undelivered', taken.partIds.slice(1));
      assert.equal((await account.finalReport(sms)).payload, 'undelivered');

      const whole = await account.send(PHONE, LONG_TEXT);
      await account.fake.report(whole.taken, 'delivered');
      assert.equal((await account.finalReport(whole.sms)).payload, 'delivered');
    });

    it('settles a doubt by a report, without sending again', async () => {
      const account = accounts['vonage-doubt'];
      account.fake.fail({ handled: true, reset: true });
      const sending = account.send(PHONE, 'Only once');
      await account.fake.report(await until(() => account.fake.messages[0]), 'delivered');
      const { sms } = await account.finalReport((await sending).sms);
      assert.deepEqual([sms.status, sms.attempts, account.fake.messages.length], ['delivered', 1, 1]);
    });

    it('sends a half-taken message again, although its first part was delivered', async () => {
      const { sms } = await settled(accounts.partial);
      const taken = accounts.partial.fake.messages.find(({ providerId }) => providerId === sms.providerId);
      assert.deepEqual([sms.status, sms.maybeDuplicate, taken.partIds.length], ['accepted', true, 2]);
    });
  });

  for (const [name, unit] of [
    ['twilio', 'USD'],
    ['messages', 'EUR'],
  ]) {
    it(`${name} gives its balance and prices`, async () => {
      const [balance] = (await accounts[name].query('balance')).payload;
      const [price] = (await accounts[name].query('prices', { countries: 'ES' })).payload;
      assert.deepEqual([balance.unit, price.country, price.amount, price.unit], [unit, 'ES', 0.08, unit]);
    });
  }
});

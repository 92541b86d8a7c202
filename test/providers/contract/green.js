const assert = require('node:assert/strict');
const { cleanUp, numbered, SkippingRig } = require('../../support/rig');
const { shown, testConnection } = require('../../support/shown');

const WRONG_LOGIN = { password: 'not-it', apiKey: 'not-it', pin: '0000' };
const SENDER = { from: '+34600000099' };
const RUN = [1, 2, 3].map(numbered);

const answering = (status, body, type) => (fake) =>
  fake.fail({
    status,
    type: type ?? 'application/json',
    body: typeof body === 'string' ? body : JSON.stringify(body),
    times: RUN.length,
  });

/** By set-up or kind: has the fake refuse the run in its provider's words, for a cause that is not the recipients'. */
const REFUSE = {
  smpp: (fake) => fake.fail({ status: 0x0a, times: RUN.length }),
  infobip: (fake) => RUN.forEach((to) => fake.rejections.set(to.slice(1), 11)),
  jasmin: answering(400, 'Error "Value filter failed for user [demo] (source_address filter mismatch)."', 'text/plain'),
  'labsmobile-json': answering(200, { code: '26', message: 'TPOA change is not allowed for this account' }),
  'labsmobile-xml': answering(200, '<response><code>26</code><message>Not allowed</message></response>', 'text/xml'),
  smstrend: answering(200, 'KO|6|invalid+sender', 'text/plain'),
  twilio: answering(400, { code: 21408, message: 'Permission has not been enabled for the region', status: 400 }),
  'vonage-messages': answering(422, { type: 'https://developer.vonage.com/api-errors#1120', title: 'Illegal Sender' }),
  'vonage-sms': answering(200, { 'message-count': '1', messages: [{ status: '15', 'error-text': 'Illegal Sender' }] }),
  modem: (fake) => fake.fail(...RUN.map(() => ({ answer: '+CMS ERROR: 21' }))),
  'http-custom': answering(422, { error: { code: 'E9', text: 'Sender not allowed' } }),
  'http-46elks': answering(403, 'Too long alphanumeric from number', 'text/plain'),
  'http-sinch': answering(403, { code: 'unknown_campaign', text: 'No such campaign' }),
};

/** The settings with which a set-up or kind cannot do without a sender. */
const NEEDS_SENDER = { twilio: {}, vonage: {}, smstrend: { messageType: 'GP' }, 'http-46elks': {} };

/** Green means that it works: in Test connection, on the nodes and in the sidebar. */
function neverFalselyGreen(bench, { name, kind, settings, ownNumber }) {
  const keep = cleanUp();
  function start(values) {
    // A poll for replies would use up the fake's refusals.
    const rig = Object.assign(new SkippingRig(), { hearsReplies: false });
    return keep(rig.start({ main: [bench.fake, { ...settings, ...(!ownNumber && SENDER), ...values }] }, { send: {} }));
  }

  async function assertNotGreen(rig, code) {
    const { card, send, alarm } = await shown(rig);
    assert.notEqual(card.state, 'ready');
    assert.equal(card.error.code, code);
    for (const status of [send, alarm]) assert.match(status, /^(red|yellow): /);
    const test = await testConnection(rig, 'main');
    assert.deepEqual([test.ok, test.error.code], [false, code]);
    return test;
  }

  it('is never green with a wrong login', async () => {
    const rig = start(WRONG_LOGIN);
    await rig.send();
    await rig.signalled(() => rig.status('main').outage);
    assert.doesNotMatch(JSON.stringify(await assertNotGreen(rig, 'auth')), /not-it/);
    assert.equal((await shown(rig)).isUp, false);
  });

  it('is never green during a run of refusals, and is again once a message is accepted', async () => {
    const rig = start();
    await rig.ready('main');
    assert.equal((await testConnection(rig, 'main')).ok, true);
    (REFUSE[name] ?? REFUSE[kind])(bench.fake);
    for (const [index, to] of RUN.entries()) await Promise.all([rig.send({ to }), rig.wait('failed', index + 1)]);
    const { error } = rig.failed.at(-1).sms;
    await assertNotGreen(rig, error.code);
    const during = await shown(rig);
    assert.deepEqual([during.card.refused, during.card.error, during.isUp], [RUN.length, error, false]);
    assert.match(during.send, /^red: 3 refused: \w/);

    await rig.send();
    await rig.wait('succeeded');
    const { card, isUp, send, alarm } = await shown(rig);
    assert.deepEqual([card.state, card.error, card.failingSince, isUp], ['ready', undefined, undefined, true]);
    for (const status of [send, alarm]) assert.match(status, /^green: /);
    assert.equal((await testConnection(rig, 'main')).ok, true);
  });

  const needy = NEEDS_SENDER[name] ?? NEEDS_SENDER[kind];
  it(needy ? 'is never green without a sender' : 'is green without a sender, and sends', async () => {
    const rig = start({ ...needy, from: '' });
    await rig.ready('main');
    if (needy) return assert.equal((await assertNotGreen(rig, 'invalid_sender')).incomplete, true);
    assert.equal((await shown(rig)).card.state, 'ready');
    await rig.send();
    await rig.wait('succeeded');
  });
}

module.exports = { neverFalselyGreen };

const assert = require('node:assert/strict');
const { modem } = require('../../../dist/src/providers/modem');
const { until } = require('../../support/wait');
const { LONG_TEXT, ModemRig, PHONE, verdictOf } = require('./rig');

describe('Sending through a modem', () => {
  const rig = new ModemRig();
  let fake;
  beforeEach(async () => (fake = await rig.plug()));

  it('honours flash, validity, bytes, the service centre and the wish for no reports', async () => {
    const node = await rig.start({ serviceCentre: '0034 609 090 909', askForReports: false });
    assert.deepEqual(await node.send({ text: 'Пожар 🔥', flash: true, validityMinutes: 60 }), {
      kind: 'accepted',
      ids: ['1'],
      noReport: true,
    });
    const { text, flash, validity, serviceCentre, wantsReport } = fake.messages[0];
    assert.deepEqual(
      [text, flash, validity, serviceCentre, wantsReport],
      ['Пожар 🔥', true, 11, '+34609090909', false],
    );
    await node.send({ text: '00ff'.repeat(100), encoding: 'binary' });
    assert.deepEqual([fake.messages[1].text, fake.messages[1].encoding], ['00ff'.repeat(100), 'binary']);
  });

  it('gives each part its reference, 0 among them, and each report its recipient', async () => {
    const node = await rig.start();
    fake.nextReference = 255;
    assert.deepEqual((await node.send({ text: LONG_TEXT })).ids, ['255', '0', '1']);
    fake.report(fake.messages[0], 'delivered');
    await until(() => node.events.length === 3);
    assert.deepEqual(
      node.events.map(({ providerId, to, status }) => [providerId, to, status]),
      ['255', '0', '1'].map((id) => [id, PHONE, 'delivered']),
    );
  });

  it('names the scope of each refusal, is in doubt otherwise, and sends the next message', async () => {
    const node = await rig.start();
    const verdicts = {
      '+CMS ERROR: 42': 'refused path retry unreachable',
      '+CMS ERROR:network out of order': 'refused path retry unreachable',
      '+CME ERROR: 30': 'refused path retry unreachable',
      '+CMS ERROR: 30': 'refused recipient invalid_recipient',
      '+CMS ERROR: 27': 'refused recipient retry absent',
      '+CMS ERROR: 21': 'refused recipient blocked',
      '+CMS ERROR: 8': 'refused account no_credit',
      '+CMS ERROR: 330': 'refused account retry no_route',
      '+CMS ERROR: 304': 'refused message provider_error',
      '+CMS ERROR: 197': 'doubt provider_error',
      '+CMS ERROR: 500': 'doubt provider_error',
      '+CMS ERROR: 515': 'doubt provider_error',
      ERROR: 'doubt provider_error',
      OK: 'doubt provider_error',
    };
    for (const [answer, verdict] of Object.entries(verdicts)) {
      fake.fail({ answer });
      const outcome = await node.send();
      assert.equal(`${verdictOf(outcome)} ${outcome.error.code}`, verdict, answer);
      assert.equal(outcome.failover, outcome.kind === 'refused' || undefined);
    }
    assert.equal((await node.send()).kind, 'accepted');
    assert.equal(fake.messages.length, 1);
  });

  it('takes a reference as acceptance even if no OK follows', async () => {
    const node = await rig.start();
    fake.fail({ handled: true, answer: '+CMGS:7' });
    assert.deepEqual((await node.send()).ids, ['7']);
  });

  it('writes nothing without a prompt, and closes a prompt that came unseen', async () => {
    const node = await rig.start({ timeoutSeconds: 2 });
    for (const spoil of [() => '\r\n+CMS ERROR: 500\r\n', (usual) => usual().slice(0, 2)]) {
      fake.intercept = (command, usual) => (/CMGS/.test(command) ? spoil(usual) : undefined);
      assert.equal(verdictOf(await node.send()), 'refused path retry unwritten');
    }
    fake.intercept = () => undefined;
    await until(async () => (await node.send()).kind === 'accepted');
    assert.equal(fake.parts.length, 1);
  });

  it('refuses unwritten while there is no network, so that nothing ends in doubt', async () => {
    const node = await rig.start();
    fake.network.CREG = 2;
    assert.equal(verdictOf(await node.send()), 'refused path retry unwritten');
    await node.link(/^down.*antenna/);
    fake.network.CEREG = 5;
    await node.link(/^up Example Net, roaming, -79 dBm$/);
    assert.equal((await node.send()).kind, 'accepted');
  });

  it('is in doubt when the network stays silent, and does not take the late answer for the next one', async () => {
    const node = await rig.start({ sendSeconds: 1.5 });
    fake.fail({ hold: true });
    assert.equal((await node.send()).kind, 'doubt');
    await until(() => fake.connections > 1);
    fake.release();
    const { ids } = await until(() => node.send().then((outcome) => outcome.ids && outcome));
    assert.deepEqual(ids, [fake.messages.at(-1).providerId]);
  });

  it('sends only the rest of a long message, unless the first parts are old', async () => {
    const node = await rig.start();
    fake.fail({}, { answer: '+CMS ERROR: 42' });
    const refused = await node.send({ text: LONG_TEXT });
    const { progress } = refused;
    assert.deepEqual([verdictOf(refused), progress.ids], ['refused path retry', ['1', null, null]]);
    assert.deepEqual((await node.send({ text: LONG_TEXT, progress })).ids, ['1', '2', '3']);
    assert.deepEqual([fake.messages[0].text, fake.parts.length], [LONG_TEXT, 3]);
    const old = { ...progress, at: progress.at - 3_600_000 };
    assert.deepEqual((await node.send({ text: LONG_TEXT, progress: old })).ids, ['4', '5', '6']);
  });

  it('is not misled by unsolicited lines in the middle of any answer', async () => {
    const chatter = '\r\nRING\r\n\r\n^RSSI: 9\r\n\r\n+CREG: 2\r\n\r\n+CREG: 1,"00C3","0F12"\r\n\r\nNO CARRIER\r\n';
    fake.intercept = (_, usual) => usual().replace(/\r\n|> $/g, (end) => end + chatter);
    fake.inbound({ from: PHONE, text: 'Heard' });
    const node = await rig.start();
    assert.deepEqual((await node.send({ text: LONG_TEXT })).ids, ['1', '2', '3']);
    assert.deepEqual([node.texts(), node.health.map(({ state }) => state)], [['Heard'], ['up']]);
  });

  it('gives a report that overtakes its message only after the outcome', async () => {
    fake.autoReport = true;
    const node = await rig.start();
    fake.fail({}, {}, { hold: true });
    const sending = node.send({ text: LONG_TEXT }).then(() => node.events.length);
    await until(() => fake.sending);
    fake.release();
    assert.equal(await sending, 0);
    await until(() => node.events.length === 3);
  });

  describe('when its node stops', () => {
    it('finishes a slow send on the same port, and tells the next node before the reports', async () => {
      fake.autoReport = true;
      const old = await rig.start();
      fake.fail({}, { hold: true });
      const sending = old.send({ id: 'slow', text: LONG_TEXT });
      await until(() => fake.sending);
      const queued = old.send({ text: 'Never begun' });
      await old.adapter.stop();
      const { kind, lateAnswerMs, progress } = await sending;
      assert.deepEqual([kind, lateAnswerMs, progress.ids], ['doubt', 185_000, ['1', null, null]]);
      assert.equal(verdictOf(await queued), 'refused path retry unwritten');

      const next = rig.create();
      next.adapter.start();
      const following = next.send({ text: 'Next' });
      fake.release();
      assert.deepEqual((await following).ids, ['4']);
      await until(() => next.events.length === 5);
      const [late, ...reports] = next.events;
      const acceptedAs = { ids: ['1', '2', '3'] };
      assert.deepEqual(late, { type: 'report', id: 'slow', to: PHONE, status: 'accepted', acceptedAs });
      assert.deepEqual(reports.map(({ providerId }) => providerId).sort(), ['1', '2', '3', '4']);
      const texts = fake.messages.map(({ text }) => text);
      assert.deepEqual([texts, fake.garbled, fake.connections, old.events], [[LONG_TEXT, 'Next'], undefined, 1, []]);
    });

    it('abandons a prompt that comes after the stop', async () => {
      const node = await rig.start();
      let prompt;
      fake.intercept = (command, usual) => (/CMGS/.test(command) ? (prompt = usual()) && '' : undefined);
      const sending = node.send();
      await until(() => prompt);
      const stopping = node.adapter.stop();
      fake.write(prompt);
      await stopping;
      assert.equal(verdictOf(await sending), 'refused path retry unwritten');
      await until(() => fake.promptFor === undefined && !fake.socket);
      assert.deepEqual(fake.parts, []);
    });

    it('keeps a report that comes between two nodes, and frees the port if no node follows', async () => {
      const old = await rig.start();
      await old.send();
      await old.adapter.stop();
      fake.report(fake.messages[0], 'delivered');
      const next = await rig.start();
      await until(() => next.events[0]?.status === 'delivered');
      await next.adapter.stop();
      await until(() => !fake.socket);
    });
  });
});

describe("The modem's code tables", () => {
  const [errors, reports] = modem.codeTables;

  it('read an error by its number, its name or its line', () => {
    const found = [errors.byCode(42), errors.byCode('congestion'), errors.byReport('+CMS ERROR: 42')];
    for (const { code, status, permanent } of found)
      assert.deepEqual([code, status, permanent], [42, 'rejected', false]);
    assert.equal(errors.byCode('cme 10').name, 'SIM not inserted');
    assert.equal(errors.byReport('+CMS ERROR: 999').status, 'unknown');
    assert.deepEqual([errors.byCode(999), errors.byReport('OK')], [undefined, undefined]);
  });

  it('give every status octet the verdict of its range, and only 0 as delivered', () => {
    const ranges = { 0: 'delivered', 0x1f: 'unknown', 0x3f: 'pending', 0x45: 'undelivered', 0x46: 'expired' };
    for (let st = 0; st < 256; st++) {
      const [, expected] = Object.entries({ ...ranges, 0x7f: 'undelivered', 0xff: 'unknown' }).find(
        ([end]) => st <= end,
      );
      assert.equal(reports.byCode(st).status, expected, `${st}`);
    }
    const found = [reports.byCode('0x46'), reports.byCode('validity_expired'), reports.byReport({ pdu: '', st: 70 })];
    for (const { code } of found) assert.equal(code, '0x46');
    assert.deepEqual([reports.byCode(256), reports.byReport({ st: 0 })], [undefined, undefined]);
  });
});

const assert = require('node:assert/strict');
const { decodeText, fromHex } = require('../../../dist/src/sms/charset');
const { readPdu } = require('../../../dist/src/providers/modem/pdu/incoming');
const { encodeSubmit } = require('../../../dist/src/providers/modem/pdu/submit');
const { outbound } = require('../../support/adapter-harness');
const { inEveryHostZone } = require('../../support/awkward-input');
const { ModemLine } = require('../../support/fake-modem-line');
const { parseSubmit } = require('../../support/fake-modem-pdu');
const { until } = require('../../support/wait');
const wire = require('./fixtures/wire.json');
const { ModemRig } = require('./rig');

const utc = (time) => new Date(time).toISOString();

describe("The modem's example PDUs", () => {
  for (const { name, input, parts } of wire.submit) {
    it(`writes: ${name}`, () => {
      const { to, text, flash, vp, sc = '', report = false, ref } = input;
      const message = outbound({ to, text, flash, validityMinutes: { 167: 24 * 60 }[vp] });
      assert.deepEqual(
        encodeSubmit(message, { serviceCentre: sc, report, reference: ref }),
        parts.map(({ pdu, length }) => ({ hex: pdu, length })),
      );
      for (const part of parts) assert.equal(parseSubmit(part.pdu, part.length).text, part.text, 'The fake reads it');
    });
  }

  it('rounds a validity up to the next step of the scale', () => {
    const steps = { 1: 0, 5: 0, 6: 1, 720: 143, 721: 144, 1440: 167, 1441: 168, 43200: 196, 43201: 197, 999999: 255 };
    for (const [minutes, octet] of Object.entries(steps)) {
      const [{ hex, length }] = encodeSubmit(outbound({ validityMinutes: Number(minutes) }), { serviceCentre: '' });
      assert.equal(parseSubmit(hex, length).validity, octet, minutes);
    }
  });

  inEveryHostZone(() => {
    for (const { name, pdu, expect } of wire.deliver) {
      it(`reads: ${name}`, () => {
        const { type, from, text, encoding, receivedAt, reference, total, number, hex, charset } = readPdu(pdu).event;
        assert.equal(from, expect.from);
        if (expect.part) {
          const read = [type, { reference, total, number }, decodeText(fromHex(hex), charset)];
          assert.deepEqual(read, ['part', expect.part, expect.text]);
        } else {
          const content = expect.hex ? [expect.hex.toLowerCase(), 'binary'] : [expect.text, undefined];
          assert.deepEqual([type, text, encoding, receivedAt], ['inbound', ...content, utc(expect.sentAt)]);
        }
      });
    }

    for (const { name, pdu, expect } of wire.report) {
      it(`reads a report: ${name}`, () => {
        const { type, to, providerId, status, doneAt, raw } = readPdu(pdu).event;
        assert.deepEqual(
          [type, to, providerId, status, raw.st, raw.submittedAt, doneAt],
          [
            'report',
            expect.to,
            `${expect.reference}`,
            expect.status,
            expect.st,
            utc(expect.sentAt),
            utc(expect.doneAt),
          ],
        );
      });
    }
  });

  it('marks silent messages and voicemail notices as automatic, and passes over a date that does not exist', () => {
    const { pdu } = wire.deliver[0];
    const edited = (fields) => readPdu(pdu.replace('000062304190', fields)).event;
    assert.deepEqual(
      ['000062304190', '400062304190', '00C862304190'].map((fields) => edited(fields).automatic),
      [undefined, true, true],
    );
    assert.equal(edited('000162304190').text, 'ACK 17');
    assert.deepEqual([edited('000062FF4190').text, edited('000062FF4190').receivedAt], ['ACK 17', undefined]);
  });
});

/** Plays a dialogue's modem side. What the dialogue does not have next is answered as in the start-up, or refused. */
class ScriptedModem extends ModemLine {
  #heard = '';

  constructor(steps) {
    super();
    this.steps = [...steps];
  }

  hear(text) {
    for (const character of text) {
      this.#heard += character;
      if (!'\r\x1a\x1b'.includes(character)) continue;
      const [said] = [this.#heard, (this.#heard = '')];
      if (this.steps[0]?.host === said) this.#play();
      else if (character === '\r') this.write(usualAnswerTo(said));
    }
  }

  #play() {
    this.steps.shift();
    while (this.steps[0]?.modem) this.write(this.steps.shift().modem);
  }
}

const [START_UP] = wire.dialogues;

function usualAnswerTo(command) {
  const at = START_UP.steps.findIndex(({ host }) => host === command);
  return at < 0 ? '\r\nERROR\r\n' : START_UP.steps[at + 1].modem;
}

describe("The modem's example dialogues", () => {
  const rig = new ModemRig();
  const send = (node) => node.send({ to: '+447700900123' });
  const checks = [
    async (node, { link, signalDbm }) =>
      assert.deepEqual(node.health, [{ state: link, detail: `${signalDbm} dBm`, signalDbm }]),
    async (node, { outcome, reference, then }) => {
      assert.deepEqual(await send(node), { kind: outcome, ids: [`${reference}`] });
      const { status, providerId } = await until(() => node.events[0]);
      assert.deepEqual([status, providerId], [then, `${reference}`]);
    },
    async (node, { outcome, reference }) => {
      rig.fake.steps.push({ host: 'AT+CMGL=4\r' }, { modem: '\r\nOK\r\n' });
      assert.deepEqual(await send(node), { kind: outcome, ids: [`${reference}`] });
    },
    async (node, expect) => {
      const { kind, retry, failover } = await send(node);
      assert.deepEqual({ outcome: kind, retry, failover }, expect);
    },
    async (node, { outcome }) => assert.equal((await send(node)).kind, outcome),
    async (node, { inbound }) => assert.deepEqual(node.texts(), inbound),
    async (node) => assert.equal(node.health[0].state, 'up'),
    async (node, { text, sessionOpen }) =>
      assert.deepEqual(await node.adapter.queries.ussd({ code: '*100#' }), { text, menu: sessionOpen }),
  ];

  for (const [index, { name, steps, expect }] of wire.dialogues.entries()) {
    it(name, async () => {
      // The adapter always begins with ESC, so the command that an open prompt would swallow is never written.
      const script = /prompt left open/.test(name) ? steps.slice(1) : steps;
      const fake = await rig.plug(new ScriptedModem(script));
      await checks[index](await rig.start({ pollSeconds: 600 }), expect);
      await until(
        () => fake.steps.length === 0,
        () => JSON.stringify(fake.steps),
      );
    });
  }
});

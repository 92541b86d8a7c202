const assert = require('node:assert/strict');
const { PassThrough } = require('node:stream');
const fc = require('fast-check');
const { ERROR_CODES, SmsError } = require('../../../dist/src/common/errors');
const { Channel } = require('../../../dist/src/providers/modem/at/channel');
const { LineReader } = require('../../../dist/src/providers/modem/at/lines');
const { readPdu } = require('../../../dist/src/providers/modem/pdu/incoming');
const { FakeModem } = require('../../support/fake-modem');
const { deliverPdus } = require('../../support/fake-modem-pdu');
const { SEED, seeded } = require('../../support/random');
const { until } = require('../../support/wait');
const wire = require('./fixtures/wire.json');
const { LONG_TEXT, ModemRig, PHONE } = require('./rig');

const PROGRAM_ERROR = /is not a function|Cannot read prop|Cannot convert|Invalid time|not iterable|out of range|NaN/;
const PDUS = [...wire.deliver, ...wire.report].map(({ pdu }) => pdu);
const SAID = wire.dialogues.flatMap(({ steps }) => steps.flatMap(({ modem }) => modem ?? []));
const SCRAPS = [
  '\r',
  '\n',
  '>',
  '"',
  ',',
  ':',
  '\x00',
  '\xff',
  '+CMT: ',
  '+CDS: 9\r\n',
  '+CUSD: 0,"',
  'RDY',
  'AT',
  '-1',
];

const spoil = (text, at, cut, scrap) => text.slice(0, at % text.length) + scrap + text.slice((at % text.length) + cut);
const anyHex = (most) => fc.uint8Array({ maxLength: most }).map((bytes) => Buffer.from(bytes).toString('hex'));
const anyPdu = fc.oneof(
  anyHex(200),
  fc.tuple(fc.constantFrom(...PDUS), fc.nat(), fc.nat(6), anyHex(3)).map((edit) => spoil(...edit)),
);
const anyOutput = fc
  .array(
    fc.oneof(
      fc.constantFrom(...SAID, ...SCRAPS),
      anyPdu.map((pdu) => `\r\n+CMT: ,1\r\n${pdu}\r\n`),
      fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('latin1')),
    ),
  )
  .map((pieces) => Buffer.from(pieces.join(''), 'latin1'));
const anyCuts = fc.array(fc.nat(40));

function chunksOf(bytes, cuts) {
  let at = 0;
  return [...cuts.map((size) => bytes.subarray(at, (at += size))), bytes.subarray(at)];
}

/** A modem that writes in small pieces, and while `spoils` is set changes its answers. */
class NoisyModem extends FakeModem {
  #queue = Promise.resolve();

  constructor(random) {
    super();
    this.random = random;
  }

  write(whole) {
    const { below, chance, pick } = this.random;
    let text = whole;
    if (this.spoils && whole.length > 1 && chance(0.12)) {
      const scrap = pick([pick(SCRAPS), pick(SAID), `\r\n+CDS: 1\r\n${spoil(pick(PDUS), below(99), 2, 'F0')}\r\n`]);
      text = spoil(whole, below(whole.length), below(3), scrap);
    }
    const { socket } = this;
    for (let at = 0; at < text.length;) {
      const piece = text.slice(at, (at += 1 + below(9)));
      this.#queue = this.#queue.then(() => new Promise(setImmediate)).then(() => socket?.write(piece, 'latin1'));
    }
  }
}

describe('Arbitrary bytes from a modem', () => {
  it('read as a PDU give a plain event, which keeps the bytes', () => {
    const property = fc.property(anyPdu, (pdu) => {
      const { event, unreadable = '' } = readPdu(pdu);
      assert.deepEqual(JSON.parse(JSON.stringify(event)), event);
      assert.equal(event.raw.pdu, pdu);
      assert.match(unreadable, /^(|it is .*|its header .*)$/);
    });
    fc.assert(property, { numRuns: 3000 });
  });

  it('never give a shortened text for a PDU that is cut off', () => {
    for (const { pdu } of wire.deliver) {
      for (let end = 0; end < pdu.length; end++) assert.ok(readPdu(pdu.slice(0, end)).unreadable, `${pdu} ${end}`);
    }
  });

  it('give back any text that a phone wrote', () => {
    const texts = fc.oneof(fc.string({ maxLength: 80 }), fc.string({ unit: 'binary', maxLength: 35 }));
    fc.assert(
      fc.property(texts, (text) => {
        const pdus = deliverPdus({ from: PHONE, text, reference: 1 });
        fc.pre(pdus.length === 1);
        assert.equal(readPdu(pdus[0]).event.text, text);
      }),
    );
  });

  it('give the same lines in any chunking', () => {
    const linesOf = (chunks) => {
      const lines = [];
      const reader = new LineReader((line) => lines.push(line));
      for (const chunk of chunks) reader.push(chunk);
      return lines;
    };
    const property = fc.property(anyOutput, anyCuts, (bytes, cuts) => {
      assert.deepEqual(linesOf(chunksOf(bytes, cuts)), linesOf([bytes]));
    });
    fc.assert(property, { numRuns: 1000 });
  });

  it('end a command with an answer or an SmsError, in any chunking', async () => {
    const commands = fc.constantFrom(
      (channel) => channel.ask('AT+CMGL=4'),
      (channel) => channel.ask('AT+CMGS=26', { prompt: true }),
      (channel) => channel.ask('AT+CPIN?', { lineSuffices: true, needsLine: true }),
      (channel) => channel.submit('00', 60_000),
    );
    const property = fc.asyncProperty(commands, anyOutput, anyCuts, async (ask, bytes, cuts) => {
      const stream = Object.assign(new PassThrough(), { write: () => true });
      const channel = new Channel({ stream, close: async () => {} }, 'test', 60_000);
      const answer = ask(channel).catch((error) => error);
      for (const chunk of chunksOf(bytes, cuts)) stream.emit('data', chunk);
      await channel.close();
      assert.ok((await answer) instanceof SmsError || typeof (await answer).result === 'string');
    });
    await fc.assert(property, { numRuns: 1000 });
  });

  describe('in the middle of its work', () => {
    const rig = new ModemRig();

    async function work(seed) {
      const fake = await rig.plug(new NoisyModem(seeded(seed)));
      const hasty = rig.create({ device: fake.device, timeoutSeconds: 0.3, sendSeconds: 0.3, pollSeconds: 0.1 });
      fake.spoils = true;
      hasty.adapter.start();
      const errors = [];
      for (let round = 0; round < 4; round++) {
        fake.inbound({ from: PHONE, text: `Round ${round}` });
        errors.push((await hasty.send({ text: LONG_TEXT })).error);
        for (const asked of [hasty.adapter.test(), hasty.adapter.queries.ussd({ code: '*100#' })]) {
          asked.catch((error) => errors.push(error));
        }
      }
      await hasty.adapter.stop();
      for (const { code, message } of [...errors, ...hasty.health.map(({ error }) => error)].filter(Boolean)) {
        assert.ok(ERROR_CODES.includes(code), message);
        assert.doesNotMatch(message, PROGRAM_ERROR);
      }

      fake.spoils = false;
      const calm = rig.create({ device: fake.device, timeoutSeconds: 5, pollSeconds: 0.1 });
      calm.adapter.start();
      await until(async () => (await calm.send({ text: 'Calm' })).kind === 'accepted');
      assert.equal(fake.messages.at(-1).text, 'Calm');
    }

    it('never throw past the adapter, which works again once they stop', async () => {
      await Promise.all(Array.from({ length: 20 }, (_, index) => work(SEED + index)));
    });
  });
});

const assert = require('node:assert/strict');
const { execFile, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { outbound } = require('../../support/adapter-harness');
const { findSocat } = require('../../support/fake-modem');
const { reportPdu } = require('../../support/fake-modem-pdu');
const { needs } = require('../../support/needs');
const { SEED, seeded } = require('../../support/random');
const { scratchDir } = require('../../support/scratch');
const { LONG_TEXT, ModemRig, PHONE } = require('./rig');

const run = async (program, ...args) => {
  const options = { maxBuffer: 2 ** 26, env: { ...process.env, LC_ALL: 'C.UTF-8' } };
  return (await promisify(execFile)(program, args, options)).stdout;
};
const has = (program, flag) => () => spawnSync(program, [flag]).status === 0;

const GSM = [...'@£$¥èéùìòÇØøÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !"#¤%&\'()*+,-./0189:;<=>?¡AZÄÖÑÜ§¿azäöñüà\n\r^{}\\[~]|€'];
const UNICODE = [...GSM, ...'óçЖ中ع`😀🔥👍'];
const LENGTHS = [1, 7, 8, 67, 70, 71, 134, 153, 160, 161, 306, 307];

function randomMessage({ below, chance, pick }) {
  const alphabet = pick([GSM, GSM.slice(0, -9), UNICODE]);
  const length = chance(0.4) ? pick(LENGTHS) : 1 + below(400);
  const digits = Array.from({ length: 5 + below(10) }, () => 1 + below(9)).join('');
  return outbound({
    to: chance(0.8) ? `+${digits}` : digits,
    text: Array.from({ length }, () => pick(alphabet)).join(''),
    flash: chance(0.2),
    validityMinutes: chance(0.5) ? 5 * (1 + below(144)) : undefined,
  });
}

/** What tshark finds in each PDU, which goes to it inside an RP-DATA frame. */
async function dissect(pdus, fields) {
  const [dump, capture] = ['pdus.txt', 'pdus.pcap'].map((name) => path.join(scratchDir(), name));
  const frameOf = (pdu) => {
    const submit = Buffer.from(pdu, 'hex').subarray(1);
    return Buffer.from([0, 1, 0, 2, 0x91, 0x21, submit.length, ...submit]).toString('hex');
  };
  fs.writeFileSync(dump, pdus.map((pdu) => `0000 ${frameOf(pdu).replace(/../g, '$& ')}\n`).join(''));
  await run('text2pcap', '-q', '-l', '147', dump, capture);
  const options = ['uat:user_dlts:"User 0 (DLT=147)","gsm_a_rp","0","","0",""', 'gsm_sms.reassemble:FALSE'];
  const flags = [...options.flatMap((each) => ['-o', each]), ...fields.flatMap((each) => ['-e', `gsm_sms.${each}`])];
  const packets = JSON.parse(await run('tshark', '-n', '-r', capture, '-T', 'json', ...flags));
  return packets.map(({ _source }) =>
    Object.fromEntries(fields.map((field) => [field, _source.layers[`gsm_sms.${field}`]?.[0]])),
  );
}

describe('The modem, judged by other software', () => {
  const rig = new ModemRig();

  describe('tshark', () => {
    needs('tshark', has('tshark', '--version'));

    it('reads back what the adapter wrote for seeded random texts', async () => {
      const fake = await rig.plug();
      const node = await rig.start();
      const random = seeded(SEED);
      const messages = Array.from({ length: 300 }, () => randomMessage(random));
      for (const message of messages) assert.equal((await node.send(message)).kind, 'accepted');

      const fields = [
        'sms_text',
        'tp-da',
        'tp-dcs',
        'tp-srr',
        'vp.validity_period',
        'udh.mm.msg_id',
        'udh.mm.msg_part',
      ];
      const read = await dissect(
        fake.parts.map(({ pdu }) => pdu),
        [...fields, 'udh.mm.msg_parts'],
      );
      for (const { to, text, parts, encoding, flash, validityMinutes } of messages) {
        const own = read.splice(0, parts);
        assert.equal(own.map((part) => part.sms_text).join(''), text);
        for (const [index, part] of own.entries()) {
          assert.deepEqual(
            [part['tp-da'], Number(part['tp-dcs']), /^(1|true)$/i.test(part['tp-srr'])],
            [to.replace('+', ''), (encoding === 'ucs2' ? 8 : 0) + (flash ? 16 : 0), true],
          );
          assert.equal(part['vp.validity_period'], validityMinutes && `${validityMinutes / 5 - 1}`);
          assert.deepEqual(
            [part['udh.mm.msg_part'], part['udh.mm.msg_parts'], part['udh.mm.msg_id']],
            parts > 1 ? [`${index + 1}`, `${parts}`, own[0]['udh.mm.msg_id']] : [undefined, undefined, undefined],
          );
        }
      }
      assert.deepEqual(read, []);
    });
  });

  describe('Gammu', () => {
    needs('gammu', has('gammu', '--version'));
    needs('socat', findSocat);

    /** Gammu takes seconds to greet a modem, so each run has a fake of its own and they go side by side. */
    async function drive(prepare, ...args) {
      const fake = await rig.plug({ pty: true, storages: ['SM'] });
      const config = path.join(scratchDir(), 'gammurc');
      fs.writeFileSync(config, `[gammu]\ndevice=${fake.path}\nconnection=at\n`);
      prepare(fake);
      return { fake, said: await run('gammu', '-c', config, ...args) };
    }

    it('sends through the fake, reads its replies and reports, and deletes them', async () => {
      const leaveEmpty = () => {};
      const fill = (fake) => {
        fake.receive(reportPdu({ reference: 9, to: PHONE, sentAt: Date.now(), doneAt: Date.now(), st: 0 }));
        fake.inbound({ from: PHONE, text: 'Да, OK 17' });
        fake.inbound({ from: PHONE, text: LONG_TEXT });
      };
      const [short, long, listed, deleted] = await Promise.all([
        drive(leaveEmpty, 'sendsms', 'TEXT', PHONE, '-report', '-unicode', '-text', 'Presión Ж'),
        drive(leaveEmpty, 'sendsms', 'TEXT', PHONE, '-len', '400', '-text', LONG_TEXT),
        drive(fill, 'getallsms'),
        drive(fill, 'deleteallsms', '1'),
      ]);

      assert.match(short.said, /reference=1/);
      assert.deepEqual(
        [...short.fake.messages, ...long.fake.messages].map(({ to, text, wantsReport }) => [to, text, wantsReport]),
        [
          [PHONE, 'Presión Ж', true],
          [PHONE, LONG_TEXT, false],
        ],
      );
      const expected = ['SMS status report', 'Delivered', `"${PHONE}"`, 'Да, OK 17', 'part 3 of 3'];
      for (const words of [...expected, LONG_TEXT.slice(153, 306)]) {
        assert.ok(listed.said.includes(words), `${words} in ${listed.said}`);
      }
      assert.deepEqual([listed.fake.stored, deleted.fake.stored], [5, 0]);
    });
  });
});

const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { findSocat } = require('../../support/fake-modem');
const { needs } = require('../../support/needs');
const { ROOT } = require('../../support/node-red');
const { scratchDir } = require('../../support/scratch');
const { until } = require('../../support/wait');
const { LONG_TEXT, ModemRig, PHONE } = require('./rig');

/** Shows that a message goes out, and that its report and a reply come back. */
async function roundTrip(node, fake, text) {
  const seen = node.events.length;
  await until(async () => (await node.send({ text })).kind === 'accepted');
  fake.report(fake.messages.at(-1).parts[0], 'delivered');
  fake.inbound({ from: PHONE, text: `Reply ${seen}` });
  await until(() => node.events.length === seen + 2);
  assert.equal(fake.messages.at(-1).text, text);
}

describe("A modem's link", () => {
  const rig = new ModemRig();

  it('shows the network and the signal, and tells only of changes', async () => {
    const fake = await rig.plug();
    Object.assign(fake.settings, { CSCS: '"UCS2"', CFUN: '4' });
    const node = await rig.start({ pollSeconds: 0.05 });
    await rig.sees('AT+CSQ', 2);
    fake.network.signal = 99;
    await node.link(/unknown/);
    assert.deepEqual(
      node.health.map(({ detail }) => detail),
      ['Example Net, -79 dBm', 'Example Net, signal unknown'],
    );
    fake.network.CREG = 3;
    await node.link(/^down The mobile network refuses the SIM/);
  });

  it('asks for a service centre when the SIM has none', async () => {
    const fake = await rig.plug();
    fake.sim.serviceCentre = '';
    const node = await rig.start();
    await node.link(/^down.*"serviceCentre"/);
    await node.adapter.stop();
    await roundTrip(await rig.start({ serviceCentre: '+34609090909' }), fake, 'Hello');
  });

  it('starts on a prompt that was left open, without sending what was typed', async () => {
    const fake = await rig.plug();
    fake.hear('AT+CMGF=0\rAT+CMGS=26\r0001000C9144770009103200000ED07A1B0E9A81E6F4371C5E2603');
    const node = await rig.start();
    assert.deepEqual([node.health[0].state, fake.parts], ['up', []]);
  });

  it('sets a modem up again after a reboot, announced or not', async () => {
    const fake = await rig.plug();
    const node = await rig.start({ pollSeconds: 600 });
    fake.reboot();
    await until(() => fake.settings.CNMI.startsWith('2,1,'));
    await roundTrip(node, fake, 'After RDY');
    fake.reboot({ silently: true });
    await roundTrip(node, fake, 'After an echo');
    fake.reboot({ silently: true });
    Object.assign(fake.settings, { echo: false, CMGF: '0' });
    await roundTrip(node, fake, 'After nothing');
  });

  it('is in doubt at once when the modem reboots in mid-send', async () => {
    const fake = await rig.plug();
    const node = await rig.start();
    fake.fail({ hold: true });
    const sending = node.send();
    await until(() => fake.sending);
    fake.reboot();
    assert.deepEqual([(await sending).kind, /power supply/.test((await sending).error.message)], ['doubt', true]);
    await roundTrip(node, fake, 'Again');
  });

  it('names a port that does not answer, and a modem that is busy sending', async () => {
    const fake = await rig.plug();
    fake.intercept = () => '';
    await assert.rejects(rig.create({ timeoutSeconds: 1.5 }).adapter.test(), /does not answer.*its AT port/);
    fake.intercept = () => undefined;
    const node = await rig.start();
    await node.link(/^up/);
    fake.fail({ hold: true });
    const sending = node.send();
    await until(() => fake.sending);
    await assert.rejects(rig.create({ timeoutSeconds: 0.2 }).adapter.test(), { code: 'timeout', message: /busy/ });
    fake.release();
    assert.deepEqual([(await sending).kind, fake.garbled], ['accepted', undefined]);
  });

  it('refuses settings that it cannot use, by name', async () => {
    await rig.plug();
    for (const device of ['ttyUSB0', 'tcp://host', 'tcp://host:70000', 'http://host:80']) {
      assert.throws(() => rig.create({ device }), { code: 'invalid_option', message: /"device" must be/ });
    }
    for (const pin of ['123', '123456789', '12"34']) {
      assert.throws(() => rig.create({ pin }), { message: 'The setting "pin" must be 4 to 8 digits, or empty.' });
    }
    assert.throws(() => rig.create({ serviceCentre: 'Movistar' }), /"serviceCentre" must be/);
  });

  describe('the query ussd', () => {
    it("gives the operator's text in any of its forms, and closes a menu", async () => {
      const fake = await rig.plug();
      const { ussd } = (await rig.start()).adapter.queries;
      Object.assign(fake.ussd, {
        '*1#': '+CUSD: 1,"Say "yes", or\r\nOK\r\n> 2 Exit",15',
        '*2#': '+CUSD: 2,"04110430043B0430043D0441002020AC",72',
        '*4#': '+CUSD: 4',
      });
      assert.deepEqual(await ussd({ code: '*1#' }), { text: 'Say "yes", or\r\nOK\r\n> 2 Exit', menu: true });
      assert.equal(fake.requests.at(-1), 'AT+CUSD=2');
      assert.equal((await ussd({ code: '*2#' })).text, 'Баланс €');
      delete fake.ussd['*100#'];
      fake.ussd.AA180C3602 = '+CUSD: 0,"C2303BEC1E971B",15';
      assert.equal((await ussd({ code: '*100#' })).text, 'Balance');
      await assert.rejects(ussd({ code: '*4#' }), /no answer to the USSD code/);
      await assert.rejects(ussd({ code: '*5#' }), /AT\+CUSD failed/);
      for (const code of [undefined, 'balance', '*1#"\rATD1;']) {
        await assert.rejects(ussd({ code }), { code: 'invalid_option', message: /msg.payload.code/ });
      }
    });
  });

  describe('on a pseudo-terminal, through serialport', () => {
    needs('socat', findSocat);

    it('sends and receives, and does so again after being unplugged in mid-send', async () => {
      const fake = await rig.plug({ pty: true, pin: '4711' });
      const node = await rig.start({ pollSeconds: 1, sendSeconds: 10 });
      await roundTrip(node, fake, LONG_TEXT);
      fake.fail({ hold: true });
      const sending = node.send();
      await until(() => fake.sending);
      await fake.stop();
      assert.equal((await sending).kind, 'doubt');
      await node.link(/^down.*cannot be opened.*Check the cable/);
      fake.reboot();
      await fake.start();
      await node.link(/^up/);
      await roundTrip(node, fake, 'Presión 😀');
    });

    it('tests other settings on the port that a node holds, and names a lock under another path', async () => {
      const fake = await rig.plug({ pty: true });
      const node = await rig.start();
      const trial = rig.create({ baudRate: 9600 }).adapter;
      assert.match(await trial.test(), /Example Net/);
      await trial.stop();
      await roundTrip(node, fake, 'Still here');
      const { adapter } = rig.create({ device: fs.realpathSync(fake.path) });
      await assert.rejects(adapter.test(), /Another program holds the port/);
    });

    it('writes nothing to a file that is no port', async () => {
      await rig.plug();
      const device = path.join(scratchDir(), 'notes.txt');
      fs.writeFileSync(device, 'Notes');
      await assert.rejects(rig.create({ device }).adapter.test(), { code: 'unreachable' });
      assert.equal(fs.readFileSync(device, 'utf8'), 'Notes');
    });
  });

  it('works over TCP without the package serialport, and says what to install for a serial port', async () => {
    const fake = await rig.plug();
    const copy = scratchDir();
    for (const part of ['dist/src', 'test/support/adapter-harness.js']) {
      fs.cpSync(path.join(ROOT, part), path.join(copy, part), { recursive: true });
    }
    fs.mkdirSync(path.join(copy, 'node_modules'));
    for (const name of Object.keys(require('../../../package.json').dependencies)) {
      fs.symlinkSync(path.join(ROOT, 'node_modules', name), path.join(copy, 'node_modules', name), 'junction');
    }
    const script = `
      const { modem } = require('./dist/src/providers/modem');
      const { createAdapter } = require('./test/support/adapter-harness');
      const test = async (device) => {
        const { adapter } = createAdapter(modem, { device });
        return adapter.test().finally(() => adapter.stop());
      };
      const asked = [...process.argv.slice(1).map(test), modem.formQueries.ports()];
      Promise.all(asked.map((answer) => answer.catch(String))).then((all) => console.log(JSON.stringify(all)));`;
    const args = ['-e', script, fake.device, path.join(copy, 'tty')];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: copy, env: {} });
    const [tcp, ...serial] = JSON.parse(stdout);
    assert.match(tcp, /on the network/);
    for (const answer of serial) assert.match(answer, /Run "npm install serialport"/);
  });
});

const assert = require('node:assert/strict');
const { createHook } = require('node:async_hooks');
const { execFileSync } = require('node:child_process');
const { Channel } = require('../../../dist/src/providers/modem/at/channel');
const { openSerial } = require('../../../dist/src/providers/modem/at/serial');
const { findSocat } = require('../../support/fake-modem');
const { needs } = require('../../support/needs');
const { sleep, until } = require('../../support/wait');
const { ModemRig } = require('./rig');

/** Longer than any test, so that only the port can tell of its end. */
const PATIENCE_MS = 600_000;

describe('A serial port', () => {
  needs('socat', findSocat);
  const rig = new ModemRig();
  let fake, port;

  beforeEach(async () => {
    fake = await rig.plug({ pty: true });
    port = await openSerial(fake.path, 115200);
  });
  afterEach(() => port.close());

  const listen = () => new Channel(port, fake.path, PATIENCE_MS);

  it('tells of an unplugging that comes between two reads, with nothing written', async () => {
    await fake.stop();
    const channel = listen();
    assert.match((await until(() => channel.error)).message, /was disconnected/);
  });

  it('tells of an unplugging while it waits for an answer', async () => {
    fake.intercept = () => '';
    const refused = assert.rejects(listen().ask('AT+CSQ'), /was disconnected/);
    await until(() => fake.requests.includes('AT+CSQ'));
    await fake.stop();
    await refused;
  });

  it('rests, and still hears the modem, after another program has made its reads return at once', async () => {
    execFileSync('stty', ['-F', fake.path, 'min', '0', 'time', '0']);
    const channel = listen();
    assert.equal((await channel.ask('AT')).result, 'OK');
    let reads = 0;
    const hook = createHook({ init: (_id, type) => void (type === 'FSREQCALLBACK' && reads++) }).enable();
    await sleep(100);
    hook.disable();
    assert.equal(reads, 0);
    assert.equal((await channel.ask('AT+CSQ')).lines.length, 1);
  });
});

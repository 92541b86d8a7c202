const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { FakeModem } = require('../support/fake-modem');
const { needs } = require('../support/needs');
const { scratchDir } = require('../support/scratch');
const { editorSuite, shows } = require('./suite');

const BY_ID = '/dev/serial/by-id/usb-Example_Modem-if02-port0';
const USB_MODEM = `P: /devices/usb1/ttyUSB2
N: ttyUSB2
E: DEVNAME=/dev/ttyUSB2
E: ID_VENDOR_ENC=<b>Example</b>
E: DEVLINKS=${BY_ID}
`;

describe("the modem's form, in a browser", function () {
  needs('Linux', () => process.platform === 'linux');
  const fake = new FakeModem();
  const { PATH } = process.env;
  let listing;

  // The package serialport learns of the ports from udevadm, so Node-RED is given one that prints a file.
  before(async function () {
    const folder = scratchDir();
    listing = path.join(folder, 'listing');
    fs.writeFileSync(listing, '');
    fs.writeFileSync(path.join(folder, 'udevadm'), `#!/bin/sh\ncat "${listing}"\n`, { mode: 0o755 });
    process.env.PATH = `${folder}${path.delimiter}${PATH}`;
    await fake.start();
  });
  after(async function () {
    process.env.PATH = PATH;
    await fake.stop();
  });

  const suite = editorSuite({ flow: [{ id: 'stick', type: 'sms-provider', name: 'Stick', d: true }] });
  const input = (name) => suite.editor.page.locator(`#node-config-input-${name}`);

  it('lists the serial ports as text, and saves the lasting path of the chosen one', async function () {
    const { editor } = suite;
    await editor.edit('stick');
    await input('kind').selectOption('modem');
    await shows(editor.row('device'), 'No serial port was found');
    fs.writeFileSync(listing, USB_MODEM);
    await editor.row('device').getByRole('button', { name: 'List the serial ports again' }).click();
    await editor.row('device').getByRole('combobox').selectOption(`<b>Example</b> /dev/ttyUSB2: ${BY_ID}`);
    await editor.save();
    assert.equal((await editor.saved('stick')).device, BY_ID);
  });

  it('tests a modem over TCP', async function () {
    const { editor } = suite;
    await editor.edit('stick');
    await input('device').fill(fake.device);
    await editor.form.getByRole('button', { name: 'Test connection' }).click();
    await shows(editor.form.locator('.sms-test-result'), 'Example Net, -79 dBm');
    await editor.cancel();
  });
});

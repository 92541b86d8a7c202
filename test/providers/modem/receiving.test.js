const assert = require('node:assert/strict');
const { joinParts } = require('../../../dist/src/sms/charset');
const { deliverPdus, lengthOf } = require('../../support/fake-modem-pdu');
const { until } = require('../../support/wait');
const wire = require('./fixtures/wire.json');
const { ModemRig, PHONE } = require('./rig');

const pduOf = (text, at) => deliverPdus({ from: PHONE, text, at })[0];
const DRAFT = wire.submit[0].parts[0].pdu;

describe('Receiving through a modem', () => {
  const rig = new ModemRig();

  it('deletes a message only once it is stored, and keeps a direct report until then', async () => {
    const fake = await rig.plug();
    fake.indicationOffer = '(0-3),(0-3),(0,2),(0,1),(0,1)';
    const node = await rig.start();
    await node.send();
    const { receive } = node.context;
    let refusals = 0;
    node.context.receive = () => Promise.reject(new Error(`The disk is full ${++refusals}`));
    fake.inbound({ from: PHONE, text: 'Kept' });
    fake.report(fake.messages[0], 'delivered');
    await until(() => refusals >= 6);
    assert.deepEqual([fake.stored, node.health.at(-1).state], [1, 'up']);
    node.context.receive = receive;
    await until(() => fake.stored === 0 && node.events.length === 2);
    assert.deepEqual(node.events.map(({ text, status }) => text ?? status).sort(), ['Kept', 'delivered']);
  });

  it("empties a full SIM and the modem's memory in order of arrival, and leaves drafts", async () => {
    const fake = await rig.plug({ capacity: 3 });
    fake.put('ME', pduOf('In memory'), 1);
    fake.put('SM', DRAFT, 2);
    fake.put('SM', pduOf('PUMP OFF', Date.now() - 1000));
    fake.put('SM', pduOf('PUMP ON', Date.now() - 9000));
    const long = '😀 Ж'.repeat(70);
    fake.inbound({ from: PHONE, text: long });
    const node = await rig.start();
    const parts = () => node.events.filter(({ type }) => type === 'part');
    await until(() => parts().length === 5 && fake.stored === 1);
    assert.deepEqual([node.texts(), joinParts(parts())], [['In memory', 'PUMP ON', 'PUMP OFF'], long]);
    assert.equal(fake.storages.SM.get(1).pdu, DRAFT);
  });

  it("receives in the modem's memory when drafts fill the SIM", async () => {
    const fake = await rig.plug({ capacity: 1 });
    fake.put('SM', DRAFT, 3);
    fake.inbound({ from: PHONE, text: 'Held back' });
    const node = await rig.start();
    await until(() => node.texts()[0] === 'Held back');
  });

  it('says so when drafts fill its only storage, and still sends', async () => {
    const fake = await rig.plug({ capacity: 1, storages: ['SM'] });
    fake.put('SM', DRAFT, 3);
    const node = await rig.start();
    assert.match(node.health[0].detail, /storage full/);
    assert.match(node.warnings.join(), /No reply can arrive/);
    assert.equal((await node.send()).kind, 'accepted');
  });

  it('finds a message that was not announced, and takes one that was not stored', async () => {
    const fake = await rig.plug();
    const node = await rig.start({ pollSeconds: 0.1 });
    fake.put('SM', pduOf('Quiet'));
    const flash = pduOf('Flash');
    fake.say(`+CMT: ,${lengthOf(flash)}\r\n${flash}`, `+CBM: 3\r\n001122`);
    await until(() => node.events.length === 2);
    assert.deepEqual(node.texts().sort(), ['Flash', 'Quiet']);
  });

  it('reads a message again that the line cut short, and passes on in hex one that stays unreadable', async () => {
    const fake = await rig.plug({ storages: ['SM'] });
    const [good, broken] = [pduOf('Whole'), pduOf('Broken').slice(0, -4)];
    for (const pdu of [good, broken]) fake.put('SM', pdu);
    fake.intercept = (command, usual) => {
      if (command !== 'AT+CMGL=4') return undefined;
      fake.intercept = () => undefined;
      return usual().replace(good, good.slice(0, -3));
    };
    const node = await rig.start();
    await until(() => fake.stored === 0);
    assert.deepEqual(
      node.events.map(({ text, automatic }) => [text, automatic]),
      [
        [broken.toLowerCase(), true],
        ['Whole', undefined],
      ],
    );
    assert.deepEqual(node.warnings, ['A message from the modem is passed on in hex, because it is cut short.']);
  });

  it('gives a repeated report once, and a message that cannot be deleted once', async () => {
    const fake = await rig.plug();
    fake.intercept = (command) => (/CMGD/.test(command) ? '\r\n+CMS ERROR: 320\r\n' : undefined);
    const node = await rig.start({ pollSeconds: 0.05 });
    await node.send();
    for (const status of ['pending', 'delivered', 'delivered']) fake.report(fake.messages[0], status);
    fake.inbound({ from: PHONE, text: 'Stuck' });
    await rig.sees('AT+CMGD=1', 3);
    assert.deepEqual(node.events.map(({ text, status }) => text ?? status).sort(), ['Stuck', 'delivered', 'pending']);
  });

  for (const storages of [['SM'], ['SM', 'SR']]) {
    it(`reads reports from ${storages.at(-1)} where the modem will only store them`, async () => {
      const fake = await rig.plug({ storages });
      fake.refusesIndications = /^2|^1,1,0,1/;
      const node = await rig.start();
      await node.send();
      fake.report(fake.messages[0], 'expired');
      fake.inbound({ from: PHONE, text: 'After' });
      await until(() => node.events.length === 2 && fake.stored === 0);
      assert.deepEqual(node.events.map(({ text, status }) => text ?? status).sort(), ['After', 'expired']);
    });
  }

  it('expects no report from a modem that cannot give one', async () => {
    const fake = await rig.plug();
    fake.refusesIndications = /^.,.,.,[12]/;
    const node = await rig.start();
    assert.deepEqual([(await node.send()).noReport, fake.messages[0].wantsReport], [true, false]);
    assert.match(node.warnings.join(), /cannot pass on delivery reports/);
  });

  it('reads by index from a modem that hangs on a listing', async () => {
    const fake = await rig.plug({ capacity: 3, storages: ['SM'] });
    fake.intercept = (command) => (/CMGL/.test(command) ? '' : undefined);
    fake.inbound({ from: PHONE, text: 'By index' });
    const node = await rig.start({ timeoutSeconds: 2 });
    await node.link(/^up/);
    assert.deepEqual([node.texts(), fake.stored], [['By index'], 0]);
  });

  it('still sends when the modem refuses to list', async () => {
    const fake = await rig.plug();
    fake.intercept = (command) => (/CMGL/.test(command) ? '\r\n+CMS ERROR: 500\r\n' : undefined);
    const node = await rig.start();
    assert.deepEqual([node.health[0].state, (await node.send()).kind], ['up', 'accepted']);
    assert.match(node.warnings.join(), /Replies cannot be read/);
  });

  it('reads the SIM of a modem that cannot list its own memory', async () => {
    const fake = await rig.plug();
    fake.intercept = (command) => (/CMGL/.test(command) && fake.selected[0] === 'ME' ? '\r\nERROR\r\n' : undefined);
    fake.inbound({ from: PHONE, text: 'On the SIM' });
    const node = await rig.start();
    assert.deepEqual([node.texts(), node.warnings], [['On the SIM'], []]);
  });

  it('lets two nodes send through one modem, and gives its replies to the first', async () => {
    const fake = await rig.plug();
    const nodes = [await rig.start(), await rig.start()];
    const outcomes = await Promise.all(nodes.map((node) => node.send()));
    fake.inbound({ from: PHONE, text: 'One' });
    await until(() => fake.stored === 0);
    assert.deepEqual(
      [outcomes.flatMap(({ ids }) => ids), ...nodes.map((node) => node.texts())],
      [['1', '2'], ['One'], []],
    );
    assert.match(nodes[1].warnings.join(), /Another provider node/);
  });
});

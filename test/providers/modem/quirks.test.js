const assert = require('node:assert/strict');
const { readPdu } = require('../../../dist/src/providers/modem/pdu/incoming');
const { joinParts } = require('../../../dist/src/sms/charset');
const { codedPdu } = require('../../support/fake-modem-pdu');
const { until } = require('../../support/wait');
const { ModemRig, PHONE } = require('./rig');

const answering = (pattern, answer) => (command) => (pattern.test(command) ? `\r\n${answer}\r\n` : undefined);
const WITH_SR = ['SM', 'ME', 'SR'];

/** Each name ends with the public report on GitHub that it follows, where there is one. */
const QUIRKS = {
  'takes only 1 as the fifth indication, and cannot receive in its memory (gammu/gammu#1206)': {
    indicationOffer: '(0-3),(0,1),(0,2,3),(0,2),(1)',
    storageOffer: [
      ['ME', 'SM', 'MT'],
      ['ME', 'SM', 'MT'],
      ['SM', 'MT'],
    ],
  },
  'takes only 1 as the fifth indication, and lists nothing (warthog618/modem#8)': {
    indicationOffer: undefined,
    refusesIndications: /^(?!.*,.*,.*,.*,1$)/,
  },
  'cannot store reports (faucamp/python-gsmmodem#60)': { indicationOffer: '(0-3),(0-3),(0,2),(0,1),(0,1)' },
  'has only four indications, and only the mode 3': { indicationOffer: '(0,3),(0,1),(0),(0,1)' },
  'says OK to storing reports, and keeps passing them on': {
    intercept(command, usual) {
      const answer = usual();
      this.settings.CNMI = this.settings.CNMI.replace(/2,(\d)$/, '1,$1');
      return answer;
    },
  },
  'takes storages only three at a time (gammu/gammu#829)': { storages: WITH_SR, wantsAllStorages: true },
  'has only two storages to choose (barnybug-archive/gogsmmodem#1)': {
    storages: ['SM', 'SR'],
    storageOffer: [['SM', 'BM', 'SR'], ['SM']],
  },
  'receives only in its memory, and writes only to the SIM': { storageOffer: [['SM', 'ME'], ['SM'], ['ME']] },
  'lets nobody choose where it receives (zabsalahid/serialport-gsm#92)': {
    selected: ['SM', 'SM', 'ME'],
    intercept: answering(/^AT\+CPMS=.*,/, 'ERROR'),
  },
  'announces a report in a storage that it does not offer (gammu/gammu#759)': {
    storages: WITH_SR,
    intercept: answering(/^AT\+CPMS=\?/, '+CPMS: ("SM","ME"),("SM","ME"),("SM","ME")\r\n\r\nOK'),
  },
  'lists the storage of its reports as empty (gammu/gammu#156)': { storages: WITH_SR, listsAsEmpty: ['SR'] },
  'announces what it neither lists nor counts (gammu/gammu#550)': {
    storages: WITH_SR,
    listsAsEmpty: WITH_SR,
    intercept: answering(/^AT\+CPMS\?/, '+CPMS: "SM",0,20,"SM",0,20,"SM",0,20\r\n\r\nOK'),
  },
  'announces on another port (zabsalahid/serialport-gsm#12)': { announcesElsewhere: true },
  'announces on another port, and lists its reports as empty (faucamp/python-gsmmodem#23)': {
    storages: WITH_SR,
    announcesElsewhere: true,
    listsAsEmpty: ['SR'],
  },
  'is refused for calls, and registered for packets (gammu/gammu#500)': { network: { CREG: 3, CGREG: 5, name: 'Net' } },
  'is registered only for 5G (zephyrproject-rtos/zephyr#117558)': {
    network: { CREG: 0, CEREG: 0, CGREG: 0, C5GREG: 1, name: 'Net' },
  },
};

describe('Modems that have ways of their own', () => {
  const rig = new ModemRig();
  const heardBy = (node) => node.events.map(({ text, status }) => text ?? status).sort();

  for (const [name, { storages, ...quirk }] of Object.entries(QUIRKS)) {
    it(`sends, and gets reports and replies, through one that ${name}`, async () => {
      const fake = Object.assign(await rig.plug({ storages }), quirk);
      const node = await rig.start({ pollSeconds: fake.announcesElsewhere ? 0.05 : 600 });
      for (const round of [1, 2]) {
        assert.equal((await node.send()).kind, 'accepted');
        fake.report(fake.messages.at(-1), 'delivered');
        fake.inbound({ from: PHONE, text: `OK ${round}` });
        await until(
          () => node.events.length === 2 * round && fake.stored === 0,
          () => heardBy(node).join(),
        );
      }
      assert.deepEqual([heardBy(node), node.warnings], [['OK 1', 'OK 2', 'delivered', 'delivered'], []]);
      await node.adapter.stop();
      assert.equal(fake.selected[0], fake.selected[2]);
      assert.deepEqual(
        fake.requests.filter((command) => /&W|CSAS|QURCCFG|PORTSEL/.test(command)),
        [],
      );
    });
  }

  it('has reports stored only until the port has had an announcement', async () => {
    const fake = await rig.plug();
    const node = await rig.start();
    assert.equal(fake.settings.CNMI, '2,1,0,2,0');
    fake.inbound({ from: PHONE, text: 'Heard' });
    await until(() => node.texts()[0]);
    assert.equal(fake.settings.CNMI, '2,1,0,1,0');
  });

  it('warns once of a report that it cannot delete, and goes on reading replies', async () => {
    const fake = await rig.plug({ storages: WITH_SR });
    fake.listsAsEmpty = ['SR'];
    fake.intercept = (command) => (fake.selected[0] === 'SR' ? answering(/CMGD/, 'ERROR')(command) : undefined);
    const node = await rig.start({ pollSeconds: 600 });
    await node.send();
    fake.report(fake.messages[0], 'delivered');
    await until(() => node.warnings[0]);
    fake.inbound({ from: PHONE, text: 'After' });
    await until(() => node.events.length === 2 && fake.stored === 1);
    assert.deepEqual(heardBy(node), ['After', 'delivered']);
    assert.match(node.warnings.join('\n'), /^The modem refuses to delete from its storage SR.*$/);
  });

  it('reads an announced index again that could not be stored, and warns of a storage that will not open', async () => {
    const fake = await rig.plug();
    Object.assign(fake, { listsAsEmpty: ['SM'], intercept: answering(/^AT\+CPMS\?/, 'ERROR') });
    const node = await rig.start({ pollSeconds: 600 });
    const { receive } = node.context;
    node.context.receive = () => {
      node.context.receive = receive;
      return Promise.reject(new Error('The disk is full'));
    };
    fake.inbound({ from: PHONE, text: 'Kept' });
    fake.say('+CDSI: "SR",52');
    await until(() => node.texts()[0] === 'Kept' && node.warnings[0]);
    assert.match(node.warnings.join(), /storage SR, and refuses to open that/);
  });

  it('switches the storage back when the node is stopped while it reads reports', async () => {
    const fake = await rig.plug({ storages: WITH_SR });
    const node = await rig.start({ pollSeconds: 600 });
    await node.send();
    let stopping;
    fake.intercept = (command) => void (/CMGL/.test(command) && (stopping ??= node.adapter.stop()));
    fake.report(fake.messages[0], 'delivered');
    await until(() => stopping !== undefined);
    await stopping;
    assert.deepEqual([fake.requests.includes('AT+CPMS="SR"'), fake.selected], [true, ['SM', 'SM', 'SM']]);
  });

  it('dials USSD packed after any error, also one that follows the OK (gammu/gammu#326)', async () => {
    const fake = await rig.plug();
    const { ussd } = (await rig.start()).adapter.queries;
    const packed = { AA180C3602: '+CUSD: 0,"C2303BEC1E971B",15' };
    for (const quirk of [
      { ussd: packed, ussdRefusal: '+CME ERROR: 100' },
      { ussd: packed, ussdRefusal: '+CMS ERROR: 500' },
      { ussd: { ...packed, '*100#': '+CME ERROR: 258' } },
    ]) {
      Object.assign(fake, quirk);
      assert.equal((await ussd({ code: '*100#' })).text, 'Balance');
    }
  });

  it('reads a USSD answer that is packed though the code was not (wdoekes/asterisk-chan-dongle#38)', async () => {
    const fake = await rig.plug();
    const { ussd } = (await rig.start()).adapter.queries;
    for (const [answer, text] of [
      ['"CF2135487D2E4131DCCD25A381E02E",15', 'OCTATOK 187.24 p.'],
      ['"00480069000A0035002020AC",15', 'Hi\n5 €'],
      ['"657204160416",17', 'ЖЖ'],
      ['"4869203521",68', 'Hi 5!'],
      ['"346000000100",15', '346000000100'],
      ['"A1B2C3D4",15', 'A1B2C3D4'],
    ]) {
      fake.ussd['*100#'] = `+CUSD: 0,${answer}`;
      assert.equal((await ussd({ code: '*100#' })).text, text);
    }
  });

  it('reads the reserved data codings as GSM, and a text by the national tables that it names', () => {
    const read = (coding, header, septets) => readPdu(codedPdu({ from: PHONE, coding, header, septets })).event;
    for (const coding of [0x0c, 0x0f, 0x1c, 0x4c, 0x80, 0x84, 0xa8, 0xbf])
      assert.equal(read(coding, '', '4f4b').text, 'OK');
    assert.equal(read(0, '03250101', '4b61700720616007' + '6b').text, 'Kapı açık');
    assert.equal(read(0, '03240101', '4b61701b6920611b631b696b').text, 'Kapı açık');
    assert.equal(joinParts([read(0, '080003070201250106', '2f42'), read(0, '080003070202250106', '4c5f2759')]), 'नमस्ते');
  });
});

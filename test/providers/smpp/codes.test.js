const assert = require('node:assert/strict');
const fc = require('fast-check');
const { smpp } = require('../../../dist/src/providers/smpp');
const { COMMON_SETTINGS } = require('../../../dist/src/providers/definition');
const codes = require('./fixtures/codes.json');
const { like } = require('./rig');

const [statuses, receipts] = ['smpp-status', 'smpp-receipt'].map((wanted) =>
  smpp.codeTables.find(({ name }) => name === wanted),
);
const STATUS_OF_CLASS = { ok: 'accepted', retry: 'queued', throttle: 'queued', auth: 'rejected', rejected: 'rejected' };

describe('SMPP: code tables', () => {
  it('knows every command status by number, hex and name', () => {
    for (const { code, hex, name, class: kind } of codes.command_status) {
      const decoded = statuses.byCode(code);
      assert.deepEqual(...like(decoded, { name, status: STATUS_OF_CLASS[kind] }));
      assert.ok(decoded.description && decoded.action, name);
      for (const key of [String(code), hex, name.toLowerCase()]) assert.deepEqual(statuses.byCode(key), decoded);
    }
  });

  it('knows every message state by number and by each spelling', () => {
    for (const { code, name, stat, aliases, final } of codes.message_state) {
      const decoded = receipts.byCode(code);
      assert.deepEqual(...like(decoded, { name, code: stat, final }));
      assert.ok(decoded.description && decoded.action, name);
      for (const key of [name, stat, ...aliases]) assert.deepEqual(receipts.byCode(key.toLowerCase()), decoded);
    }
  });

  it("reads responses, with Infobip's meanings where they are its", () => {
    assert.equal(statuses.byReport({ command: 'submit_sm_resp', command_status: 0xff }).name, 'ESME_RUNKNOWNERR');
    assert.match(statuses.byReport({ command_status: 0xff, profile: 'infobip' }).description, /credit/);
    assert.match(statuses.byCode('0x22').description, /not covered/);
    assert.deepEqual(...like(statuses.byReport({ command_status: 0x4ab }), { status: 'unknown', code: '0x4AB' }));
    assert.equal(statuses.byReport({ command: 'deliver_sm', command_status: 0 }), undefined);
  });

  it("reads Jasmin's responses and receipts by its profile", () => {
    assert.match(statuses.byReport({ command_status: 0x0b, profile: 'jasmin' }).description, /Jasmin has no route/);
    assert.equal(receipts.byReport({ stat: 'UNKNOWN', profile: 'jasmin' }).final, false);
  });

  it("reads a receipt's text, a report's raw and a PDU", () => {
    assert.equal(receipts.byReport('id:1 stat:EXPIRED err:027').status, 'expired');
    assert.equal(receipts.byReport('id:1 stat:ODD').status, 'unknown');
    assert.equal(receipts.byReport({ receipt: { stat: 'DELIVRD' } }).status, 'delivered');
    assert.match(receipts.byReport({ stat: 'UNDELIV', err: '027', profile: 'infobip' }).description, /switched off/);
  });

  it('claims nothing else, and never throws', () => {
    for (const table of [statuses, receipts]) {
      for (const code of ['', ' ', 'constructor', 9999, -1]) assert.equal(table.byCode(code), undefined);
      fc.assert(fc.property(fc.anything(), (anything) => table.byReport(anything) === undefined));
    }
  });
});

describe('SMPP: definition', () => {
  const { settings, channels } = smpp.definition;

  for (const language of ['en-US', 'es-ES']) {
    it(`words every setting and choice in ${language}`, () => {
      const words = require(`../../../src/providers/smpp/locales/${language}.json`).settings;
      const own = Object.keys(settings).filter((name) => !(name in COMMON_SETTINGS));
      assert.deepEqual(Object.keys(words), own);
      for (const name of own) assert.deepEqual(Object.keys(words[name].choices ?? {}), settings[name].choices ?? []);
    });
  }

  it('promises only what the bind can bring', () => {
    assert.deepEqual(channels({ bindMode: 'pair', receipts: 'final' }), { reports: 'link', replies: 'link' });
    assert.deepEqual(channels({ bindMode: 'transceiver', receipts: 'none' }), { reports: 'none', replies: 'link' });
    assert.deepEqual(channels({ bindMode: 'transmitter', receipts: 'final' }), { reports: 'none', replies: 'none' });
  });
});

const assert = require('node:assert/strict');
const fc = require('fast-check');
const { SETTINGS } = require('../../dist/nodes/status-decode/settings');
const { STATUSES } = require('../../dist/src/sms/status');
const { PROVIDERS } = require('../../dist/src/providers/registry');
const infobip = require('../../src/providers/infobip/codes.json');
const smpp = require('../providers/smpp/fixtures/codes.json');
const { HelperFlow } = require('../support/helper-flow');

const OPEN = ['queued', 'accepted', 'pending'];
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

const CODES = {
  http: [1, 2, 4, 8, 16, 'sms:delivered', 'sms:failed', 'NOTDELIVERED', 'sending_failed', 'Dispatched', 'Aborted'],
  'infobip-status': infobip.statuses.flatMap(({ id, name, currentName }) => [id, currentName ?? name]),
  'infobip-error': infobip.errors.flatMap(({ id, name }) => [id, name]),
  'smpp-status': smpp.command_status.flatMap(({ code, hex, name }) => [code, hex, name]),
  'smpp-receipt': smpp.message_state.flatMap(({ code, name, stat, aliases }) => [code, name, stat, ...aliases]),
  jasmin:
    'Success ESME_ROK ESME_RINVDSTADR ESME_RTHROTTLED ACCEPTD DELIVRD UNDELIV EXPIRED REJECTD DELETED UNKNOWN 400 403 412 500'.split(
      ' ',
    ),
  labsmobile: [0, 10, 11, ...range(20, 28), ...range(30, 41), 51, 52, 401, 403].concat(
    'processed test gateway operator handset error DELIVRD UNDELIV EXPIRED REJECTD BLOCKED DUPLICATED UNKNOWN'.split(
      ' ',
    ),
  ),
  smstrend: 'SCHEDULED WAITING WAIT4DLVR SENT UNKNOWN DLVRD ERROR TIMEOUT TOOM4NUM TOOM4USER UNKNPFX UNKNRCPT'.split(
    ' ',
  ),
  twilio: [20003, 20429, 21211, 21610, ...range(30001, 30007), 30036, 'sending', 'sent', 'failed', 'canceled'],
  vonage: [...range(0, 17), 29, 33, 1000, 1180, 1240, 1360, 'submitted', 'undeliverable'],
  'vonage-receipt': [...range(1, 15), ...range(50, 54), 99, 'buffered', 'failed'],
  'modem-error': [1, 8, 21, 38, 42, 128, 176, 197, 310, 330, 332, 500, 'CME 10', 'SIM busy'],
  'modem-report': [0, 1, '0x20', '0x43', '0x46', '0x62', 'VALIDITY_EXPIRED'],
};

function example(kind, wanted) {
  const { body, query } = require(`../providers/${kind}/fixtures/wire.json`).find(({ name }) => name === wanted);
  return body ?? query;
}

describe('sms-status-decode', () => {
  const flow = new HelperFlow();
  const wires = [['delivered'], ['open'], ['failed']];
  const decode = (payload, table = 'auto', sms = undefined) => flow.ask(`as-${table}`, { payload, sms });
  const verdict = async (...input) => {
    const { at, payload, error } = await decode(...input);
    return error?.message ?? `${at} ${payload.status}`;
  };

  const nodes = SETTINGS.table.choices.map((table) => ({ id: `as-${table}`, type: 'sms-status-decode', table, wires }));
  beforeEach(() => flow.load(nodes));

  it('offers every table that a provider has', () => {
    const names = PROVIDERS.flatMap(({ codeTables }) => codeTables.map(({ name }) => name)).sort();
    assert.deepEqual([SETTINGS.table.choices.slice(1).sort(), Object.keys(CODES).sort()], [names, names]);
  });

  for (const [table, codes] of Object.entries(CODES)) {
    it(`explains and routes every code of ${table}, and its names under auto`, async () => {
      for (const code of codes) {
        for (const chosen of Number.isNaN(Number(code)) ? [table, 'auto'] : [table]) {
          const { at, payload } = await decode(code, chosen);
          const open = OPEN.includes(payload.status);
          assert.doesNotMatch(payload.description, /no known table|not in the table/, `${code}`);
          assert.ok(STATUSES.includes(payload.status) && payload.name, `${code}`);
          assert.deepEqual(
            [at, payload.final],
            [payload.status === 'delivered' ? 'delivered' : open ? 'open' : 'failed', !open],
            `${code}`,
          );
        }
      }
    });
  }

  it('gives the whole of a code, and shows its status', async () => {
    const { payload } = await decode(' 0x0B\r\n', 'smpp-status');
    assert.deepEqual(Object.keys(payload).sort(), [
      'action',
      'code',
      'description',
      'final',
      'name',
      'permanent',
      'status',
    ]);
    assert.deepEqual([payload.name, payload.permanent], ['ESME_RINVDSTADR', true]);
    await flow.shows('as-smpp-status', 'status.message.rejected');
  });

  it("recognises each provider's raw reports, as data, text or bytes", async () => {
    const [good, bad] = ['delivered delivered', 'failed undelivered'];
    for (const [report, expected] of [
      [example('infobip', 'v3-report-push'), good],
      [example('infobip', 'v1-report-xml-push'), good],
      [example('infobip', 'v1-report-intermediate-push'), 'open pending'],
      [example('jasmin', 'dlr-level2-delivered'), good],
      [example('jasmin', 'dlr-level2-failed'), bad],
      [example('jasmin', 'no-route'), 'failed rejected'],
      [example('labsmobile', 'ack-handset'), good],
      [example('labsmobile', 'ack-operator'), 'open pending'],
      [example('labsmobile', 'status-failed'), 'failed expired'],
      [example('labsmobile', 'json-no-credit'), 'failed rejected'],
      [example('smstrend', 'status-push-delivered'), good],
      [example('smstrend', 'status-push-failed'), bad],
      [example('smstrend', 'error'), 'failed rejected'],
      [
        'id:41 sub:001 dlvrd:000 submit date:2603140926 done date:2603140927 stat:EXPIRED err:000 text:',
        'failed expired',
      ],
      [{ command: 'submit_sm_resp', command_status: 0x58 }, 'open queued'],
    ]) {
      const text = typeof report === 'string' ? report : JSON.stringify(report);
      for (const payload of [report, `\ufeff${text}\r\n`, Buffer.from(`\ufeff${text}`, 'utf16le')]) {
        assert.equal(await verdict(payload), expected, text);
      }
    }
  });

  it('uses msg.sms when the payload is its status, its text, or nothing to decode', async () => {
    const error = { code: 'absent', message: 'Try later.', providerCode: '27', permanent: false };
    const sms = { status: 'undelivered', text: 'DELIVRD', error };
    for (const payload of ['undelivered', 'DELIVRD', undefined, 21, 'Pump 3 stopped', { temperature: 90 }]) {
      const decoded = (await decode(payload, 'auto', sms)).payload;
      assert.deepEqual(
        [decoded.status, decoded.code, decoded.action, decoded.permanent],
        ['undelivered', '27', 'Try later.', false],
      );
    }
    assert.equal(await verdict('EXPIRED', 'auto', sms), 'failed expired');
    assert.equal(await verdict(sms), 'failed undelivered');
    assert.equal(await verdict('cancelled'), 'failed cancelled');
  });

  it('refuses a bare number under auto, naming the tables that have it', async () => {
    for (const payload of [35, ' 35 '])
      assert.match(await verdict(payload), /35 could belong to: .*labsmobile.*\. Choose/);
    assert.doesNotMatch(await verdict(4101), /labsmobile|smpp-status/);
    assert.match(await verdict('0x58'), /smpp-status/);
  });

  it('passes an unknown code through as unknown, with no verdict', async () => {
    for (const table of SETTINGS.table.choices) {
      const { at, payload } = await decode('NEW_WORD', table);
      assert.deepEqual([at, payload.status, payload.code], ['open', 'unknown', 'NEW_WORD']);
    }
    assert.equal(await verdict(987654, 'infobip-error'), 'open unknown');
  });

  it('says what to give it, and takes anything without a fault', async () => {
    for (const payload of [undefined, null, '', ' ']) assert.match(await verdict(payload), /nothing to decode/);
    for (const payload of [true, [1], { colour: 'red' }]) assert.match(await verdict(payload), /is no known report/);
    const property = fc.asyncProperty(
      fc.jsonValue(),
      fc.jsonValue(),
      fc.constantFrom(...SETTINGS.table.choices),
      async (payload, sms, table) => {
        assert.match(
          await verdict(payload, table, sms),
          /^(delivered|open|failed) |to decode|known report|could belong/,
        );
      },
    );
    await fc.assert(property);
    const record = { status: 'delivered', text: 'Hello' };
    for (const payload of [Object.create(null), { toString: 1 }])
      assert.equal(await verdict(payload, 'auto', record), 'delivered delivered');
  });
});

const assert = require('node:assert/strict');
const { infobip } = require('../../../dist/src/providers/infobip');
const codes = require('../../../src/providers/infobip/codes.json');
const examples = require('./fixtures/wire.json');

describe('Infobip code tables', () => {
  const [statuses, errors] = ['infobip-status', 'infobip-error'].map((wanted) =>
    infobip.codeTables.find(({ name }) => name === wanted),
  );
  const example = (wanted) => examples.find(({ name }) => name === wanted).body;

  it('gives every status by its group, but for the two that do not mean what their group says', () => {
    const groups = ['accepted', 'pending', 'undelivered', 'delivered', 'expired', 'rejected'];
    for (const { id, groupId, name, currentName, description } of codes.statuses) {
      const decoded = statuses.byCode(id);
      const status = { 2: 'pending', 29: 'unknown' }[id] ?? groups[groupId];
      const open = ['accepted', 'pending'].includes(status);
      assert.deepEqual(
        [decoded.code, decoded.name, decoded.description, decoded.status, decoded.final],
        [id, currentName ?? name, description, status, !open],
      );
      assert.equal(Boolean(decoded.action), !open && status !== 'delivered', name);
      assert.deepEqual(statuses.byCode(decoded.name.toLowerCase()), decoded);
    }
  });

  it('gives every error by id and by each of its names', () => {
    for (const { id, groupId, name, currentName, smppName, description, permanent } of codes.errors) {
      const decoded = errors.byCode(String(id));
      assert.deepEqual([decoded.code, decoded.description], [id, description]);
      const failed = groupId !== 0;
      assert.deepEqual([decoded.final, Boolean(decoded.action)], [failed, failed], name);
      assert.equal(decoded.permanent, failed ? permanent : undefined);
      for (const alias of [name, currentName, smppName].filter(Boolean))
        assert.deepEqual(errors.byCode(alias), decoded);
    }
  });

  it('reads hex, and does not know what it does not know', () => {
    assert.equal(errors.byCode('0x1B').name, 'EC_ABSENT_SUBSCRIBER');
    assert.equal(errors.byCode(4101).status, 'expired');
    for (const code of [9999, '', ' ', 'DELIVRD', 'constructor']) {
      assert.deepEqual([statuses.byCode(code), errors.byCode(code)], [undefined, undefined]);
    }
  });

  it('reads a report as a page, an entry, a lone code, JSON text or XML', () => {
    const page = example('v3-report-push');
    const [entry] = page.results;
    for (const report of [page, entry, entry.status, JSON.stringify(page), example('v3-report-xml-push')]) {
      assert.deepEqual(statuses.byReport(report), statuses.byCode(5));
    }
    assert.equal(statuses.byReport(example('v3-send-response')).code, 26);
    assert.equal(statuses.byReport(entry.error), undefined);
    assert.equal(errors.byReport(entry.error).name, 'NO_ERROR');
  });

  it("keeps a temporary error's report open, and prefers the payload's permanence", () => {
    const [entry] = example('v1-report-intermediate-push').results;
    const { status, code, permanent } = errors.byReport({ ...entry, error: { ...entry.error, permanent: true } });
    assert.deepEqual([status, code, permanent], ['pending', 27, true]);
    assert.match(statuses.byReport(entry).description, /has not come yet\. Phone switched off/);
  });

  it('passes a new code through by its group, else its name, else as unknown', () => {
    const statusOf = (status) => statuses.byReport({ status: { id: 777, ...status } }).status;
    assert.equal(statusOf({ groupName: 'Expired', groupId: 3 }), 'expired');
    assert.equal(statusOf({ name: 'REJECTED_NEW', groupId: 3 }), 'rejected');
    assert.equal(statusOf({ groupId: 2 }), 'undelivered');
    assert.equal(statusOf({ groupName: 'ODD' }), 'unknown');
    assert.equal(errors.byReport({ groupName: 'USER_ERRORS', id: 7777 }).status, 'unknown');
  });

  it("leaves other providers' reports alone", () => {
    for (const report of [{ status: 'ok', error: { code: 'absent' } }, 'id:1 stat:DELIVRD', 5, null, [1]]) {
      assert.deepEqual([statuses.byReport(report), errors.byReport(report)], [undefined, undefined]);
    }
  });
});

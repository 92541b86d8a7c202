const assert = require('node:assert/strict');
const { codeTable } = require('../../../dist/src/providers/labsmobile/codes');

describe('LabsMobile code table', () => {
  for (const [status, codes] of Object.entries({
    accepted: [0, '0', 'processed', 'test'],
    pending: ['gateway', 'OPERATOR'],
    delivered: ['handset', 'DELIVRD'],
    undelivered: ['error', 'ko', 'UNDELIV'],
    expired: ['EXPIRED'],
    rejected: ['REJECTD', 'BLOCKED', 'DUPLICATED', 10, '41', 401, 'no_credit'],
    unknown: ['UNKNOWN', 30, 38],
  })) {
    it(`reads ${codes.join(', ')} as ${status}`, () => {
      for (const code of codes) assert.equal(codeTable.byCode(code).status, status, String(code));
    });
  }

  it('describes a result code', () => {
    assert.deepEqual(codeTable.byCode('35'), {
      status: 'rejected',
      final: true,
      code: 35,
      name: 'NO_CREDIT',
      description: 'The LabsMobile account has too little credit.',
      action: 'Top it up.',
      permanent: false,
    });
  });

  it('reads reports and answers as text or parsed', () => {
    for (const [report, status] of [
      ['acklevel=operator&status=ok&subid=1', 'pending'],
      [{ acklevel: 'handset', status: 'ko', desc: 'NEW' }, 'undelivered'],
      [{ acklevel: 'handset', status: 'ok', desc: 'NEW' }, 'delivered'],
      ['<response><subid>1</subid><status>error</status><desc>EXPIRED</desc></response>', 'expired'],
      ['{"code":"35","message":"No credit"}', 'rejected'],
      [{ code: 99, message: 'New' }, 'unknown'],
      [{ acklevel: 'satellite', status: 'ok' }, 'unknown'],
    ]) {
      assert.equal(codeTable.byReport(report).status, status);
    }
  });

  it('leaves what is not from LabsMobile', () => {
    for (const other of ['Success "1"', { code: 'auth', message: 'No' }, { status: 'error' }, 35]) {
      assert.equal(codeTable.byReport(other), undefined);
    }
    assert.equal(codeTable.byCode(99), undefined);
  });
});

const assert = require('node:assert/strict');
const { codeTable } = require('../../../dist/src/providers/jasmin/codes');

describe('Jasmin code table', () => {
  for (const [status, codes] of Object.entries({
    accepted: ['Success'],
    pending: ['ESME_ROK', 'ACCEPTD', 'UNKNOWN'],
    delivered: ['DELIVRD', ' delivrd '],
    undelivered: ['UNDELIV', 'DELETED'],
    expired: ['EXPIRED'],
    rejected: [
      'REJECTD',
      'ESME_RINVDSTADR',
      'ESME_RINVNUMDESTS',
      'ESME_RSUBMITFAIL',
      'no_route',
      'No route found',
      412,
    ],
    unknown: ['ESME_RTHROTTLED', 'ESME_RSYSERR', 'ESME_RMSGQFUL', 'ESME_RINVSCHED', '500'],
  })) {
    it(`reads ${codes.join(', ')} as ${status}`, () => {
      for (const code of codes) assert.equal(codeTable.byCode(code).status, status, code);
    });
  }

  it('describes an error text', () => {
    assert.deepEqual(codeTable.byReport('Error "User throughput exceeded"'), {
      status: 'rejected',
      final: true,
      code: 'THROUGHPUT_EXCEEDED',
      name: 'THROUGHPUT_EXCEEDED',
      description: 'Messages came faster than the Jasmin account allows.',
      action: "Set the provider node's rate to the account's throughput.",
      permanent: false,
    });
  });

  it('reads reports and answers as text or parsed', () => {
    for (const [report, name] of [
      ['id=1&level=2&message_status=DELIVRD', 'DELIVRD'],
      ['/dlr?message_status=EXPIRED&id=1', 'EXPIRED'],
      [{ id: '1', message_status: 'UNDELIV' }, 'UNDELIV'],
      ['Success "1"', 'SUCCESS'],
      [{ error: 'No route found' }, 'NO_ROUTE'],
      ['"Authentication failure for username:demo"', 'AUTHENTICATION_FAILURE'],
    ]) {
      assert.equal(codeTable.byReport(report).name, name);
    }
  });

  it('passes a new word through as unknown, and leaves what is not from Jasmin', () => {
    assert.equal(codeTable.byReport({ message_status: 'SKIPPED' }).status, 'unknown');
    assert.equal(codeTable.byReport('Error "Something new"').status, 'unknown');
    for (const other of ['OK|1|1', { error: 'other' }, { status: 'DLVRD' }, 5, null]) {
      assert.equal(codeTable.byReport(other), undefined);
    }
    assert.equal(codeTable.byCode('constructor'), undefined);
  });
});

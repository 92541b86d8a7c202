const assert = require('node:assert/strict');
const { outbound } = require('../../support/adapter-harness');
const { answerWith, pushOf, useInfobip } = require('./harness');

describe("Infobip's refusals", () => {
  const start = useInfobip();

  for (const [scope, statusIds] of Object.entries({
    message: [11, 13, 24, 25],
    recipient: [6, 8, 10, 14, 16, 18, 19, 20, 21, 52],
    account: [12, 17],
  })) {
    it(`reach the ${scope} with status ${statusIds.join(', ')}, and have the code of their later report`, async () => {
      const { fake, adapter } = await start();
      for (const id of statusIds) {
        const message = outbound();
        const entry = { messageId: message.id, status: { id, groupName: 'REJECTED' } };
        answerWith(fake, { messages: [entry] });
        const [outcome] = await adapter.send([message]);
        assert.equal(outcome.scope, scope, String(id));
        const results = [0, 34, 4103].map((errorId) => ({ ...entry, error: { id: errorId } }));
        for (const { error } of adapter.readPush(pushOf('dlr', { results }))) {
          assert.equal(error.providerCode, outcome.error.providerCode);
        }
      }
    });
  }

  it('reach the account when it lacks the scope or the API', async () => {
    const { fake, adapter } = await start();
    for (const status of [403, 404]) {
      answerWith(fake, { errorCode: `E${status}`, description: 'No' }, status);
      assert.equal((await adapter.send([outbound()]))[0].scope, 'account');
    }
  });

  it("are not a gateway's, whose 400 does not split a batch", async () => {
    const { fake, adapter } = await start();
    for (const status of [400, 403]) {
      answerWith(fake, { errorCode: 'ACCESS_DENIED' }, status);
      const batch = [outbound(), outbound()];
      const scopes = (await adapter.send(batch)).map(({ scope }) => scope);
      assert.deepEqual([scopes, adapter.batchKey(batch[0])], [['path', 'path'], '']);
    }
  });

  it('show validation errors that are only text', async () => {
    const { fake, adapter } = await start({ api: 'v1' });
    for (const validationErrors of ['[to : may not be null]', ['[to : may not be null]']]) {
      const serviceException = { messageId: 'BAD_REQUEST', text: 'Bad request', validationErrors };
      answerWith(fake, { requestError: { serviceException } }, 400);
      assert.match((await adapter.send([outbound()]))[0].error.message, /Bad request \(\[to : may not be null\]\)/);
    }
  });
});

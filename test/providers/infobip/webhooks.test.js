const assert = require('node:assert/strict');
const { outbound } = require('../../support/adapter-harness');
const { FakeHttpProvider } = require('../../support/fake-http');
const { DIALECTS, useInfobip } = require('./harness');

const TEXT = 'Presión € <&> +| 😀 Ж';

describe('Infobip webhooks', () => {
  const start = useInfobip();
  let receiver;
  beforeEach(async () => {
    receiver = await Object.assign(new FakeHttpProvider(), { handle: () => ({ body: 'OK' }) }).start();
  });
  afterEach(() => receiver.stop());

  const eventsFor = (adapter) =>
    receiver.requests.flatMap(({ path, rawQuery, headers, body }) =>
      adapter.readPush({
        endpoint: path.split('/').at(-1),
        query: rawQuery,
        contentType: headers['content-type'],
        body,
      }),
    );

  for (const dialect of DIALECTS) {
    it(`brings reports and a reply back for ${dialect.api} in ${dialect.format}`, async () => {
      const { fake, adapter, context } = await start({ ...dialect, publicUrl: receiver.url });
      fake.hooks.mo = context.webhookUrl('mo');
      const message = outbound({ params: { intermediateReport: true, callbackData: TEXT } });
      await adapter.send([message]);
      await fake.report(fake.messages[0], 'pending');
      await fake.report(fake.messages[0], 'expired');
      await fake.inbound({ from: message.to, text: TEXT });
      const [interim, last, reply] = eventsFor(adapter);
      assert.deepEqual([interim.id, interim.status, interim.error.code], [message.id, 'pending', 'absent']);
      assert.deepEqual([last.status, last.error.code, last.raw.callbackData], ['expired', 'expired', TEXT]);
      assert.deepEqual([reply.from, reply.text], [message.to, TEXT]);
    });
  }

  it('brings a click on a tracked link back', async () => {
    const { fake, adapter } = await start({ publicUrl: receiver.url });
    const message = outbound({ text: 'See https://example.com/plan', trackLinks: true });
    await adapter.send([message]);
    await fake.click(fake.messages[0], 'https://example.com/plan');
    const [{ type, id, click }] = eventsFor(adapter);
    assert.deepEqual([type, id, click.url], ['click', message.id, 'https://example.com/plan']);
  });
});

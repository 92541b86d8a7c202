/** What each gateway behind fake-gateway.js takes, refuses, answers and pushes. */

const E164 = /^\+[1-9]\d{6,14}$/;

class Refusal extends Error {
  constructor(status, body) {
    super('Refused');
    Object.assign(this, { status, body });
  }
}

function demand(condition, status, body) {
  if (!condition) throw new Refusal(status, body);
}

function jsonOf({ headers, body }, names) {
  demand(headers['content-type'] === 'application/json', 415, 'Send JSON');
  const fields = JSON.parse(body);
  for (const name of Object.keys(fields)) demand(names.includes(name), 400, `Unknown field ${name}`);
  return fields;
}

const hasBasic = ({ headers }, { username, password }) =>
  headers.authorization === `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
const hasBearer = ({ headers }, { password }) => headers.authorization === `Bearer ${password}`;

/** A gateway that has no preset, and the settings that describe it. */
const custom = {
  settings: {
    path: '/v1/sms',
    fields: '{"sms": {"to": "{{toDigits}}", "from": "{{from}}", "text": "{{text}}", "notify": "{{reportUrl}}"}}',
    headers: 'Authorization: {{basic}}',
    answerFields: 'status=error.code\nid=sms.id\nerror=error.text',
    answerMap: 'E1 = auth; E2 = invalid_recipient',
    reportFields: 'status=state\nproviderId=id\nerror=why',
    reportMap: 'PENDING = pending; DELIVERED = delivered; UNDELIVERED = undelivered',
    inboundFields: 'from=msisdn\nto=number\ntext=text\nkey=id',
    testPath: '/v1/account',
  },
  sendRoute: 'POST /v1/sms',
  testRoute: 'GET /v1/account',
  authorize: (request, fake) => demand(hasBasic(request, fake), 401, { error: { code: 'E1', text: 'Who is it?' } }),
  read(request) {
    const { to, from, text, notify } = jsonOf(request, ['sms']).sms;
    demand(/^\d{7,15}$/.test(to), 422, { error: { code: 'E2', text: 'Bad number' } });
    return { to: `+${to}`, from, text, reportUrl: notify };
  },
  accept: ({ providerId }) => [201, { sms: { id: providerId } }],
  report: ({ providerId }, status) => ({ id: providerId, state: status.toUpperCase(), why: 'Phone off' }),
  inbound: ({ id, from, to, text }) => new URLSearchParams({ id, msisdn: from.slice(1), number: to.slice(1), text }),
};

const android = {
  sendRoute: 'POST /message',
  testRoute: 'GET /webhooks',
  bareRefusals: [401],
  // The app looks at a number only when it sends, and then reports a failure.
  takesAnyNumber: true,
  authorize: (request, fake) => demand(hasBasic(request, fake), 401, ''),
  read(request, { messages }) {
    const { id, phoneNumbers, message, ttl = 5 } = jsonOf(request, ['id', 'phoneNumbers', 'message', 'ttl']);
    demand(Number.isInteger(ttl) && ttl >= 5, 400, { message: 'Bad ttl' });
    demand(phoneNumbers.length > 0, 400, { message: 'phoneNumbers is empty' });
    demand(!messages.some(({ providerId }) => providerId === id), 409, { message: 'The id exists' });
    return { providerId: id, to: phoneNumbers[0], text: message, deliveredParts: 0 };
  },
  accept: ({ providerId }) => [202, { id: providerId, state: 'Pending' }],
  // Each call is about one part, and does not say which.
  report: (message, status) => ({
    event: { pending: 'sms:sent', delivered: 'sms:delivered', undelivered: 'sms:failed' }[status],
    payload: {
      messageId: message.providerId,
      ...(status === 'delivered' && { deliveredAt: new Date(Date.now() + 1000 * message.deliveredParts++) }),
      ...(status === 'undelivered' && { reason: 'Phone off' }),
    },
  }),
  // The app makes a message's id from its content.
  inbound: ({ from, to, text }) => ({
    event: 'sms:received',
    payload: { messageId: `${from} ${text}`, sender: from, recipient: to, message: text, receivedAt: new Date() },
  }),
};

const seven = {
  sendRoute: 'POST /api/sms',
  testRoute: 'GET /api/balance',
  authorize: ({ headers }, { password }) => demand(headers['x-api-key'] === password, 200, '900'),
  read(request) {
    const { to, from, text } = jsonOf(request, ['to', 'from', 'text', 'foreign_id', 'ttl']);
    demand(request.headers.accept === 'application/json', 200, '100');
    demand(E164.test(to), 200, { success: '202' });
    return { to, from, text };
  },
  accept: ({ providerId }) => [
    200,
    { success: '100', messages: [{ id: providerId, success: true, error: null, error_text: null }] },
  ],
  report: ({ providerId }, status) => ({
    webhook_event: 'dlr',
    data: {
      msg_id: providerId,
      status: { pending: 'TRANSMITTED', delivered: 'DELIVERED', undelivered: 'NOTDELIVERED' }[status],
    },
  }),
  inbound: ({ id, from, to, text }) => ({
    webhook_event: 'sms_mo',
    data: { id, sender: from.slice(1), system: to.slice(1), text },
  }),
};

const telnyxError = (code, title) => ({ errors: [{ code, title }] });

const telnyx = {
  sendRoute: 'POST /v2/messages',
  testRoute: 'GET /v2/balance',
  authorize: (request, fake) => demand(hasBearer(request, fake), 401, telnyxError('10009', 'Authentication failed')),
  read(request) {
    const { to, from, text, webhook_url } = jsonOf(request, ['to', 'from', 'text', 'webhook_url']);
    demand(E164.test(to), 400, telnyxError('40310', "Invalid 'to' address"));
    demand(E164.test(from), 400, telnyxError('40305', "Invalid 'from' address"));
    return { to, from, text, reportUrl: webhook_url };
  },
  accept: ({ providerId }) => [200, { data: { id: providerId, errors: [] } }],
  report({ providerId, to }, status) {
    const word = { pending: 'sent', delivered: 'delivered', undelivered: 'delivery_failed' }[status];
    const payload = { id: providerId, text: 'The text that was sent', to: [{ phone_number: to, status: word }] };
    return { data: { event_type: status === 'pending' ? 'message.sent' : 'message.finalized', payload } };
  },
  inbound: ({ id, from, to, text }) => ({
    data: {
      event_type: 'message.received',
      payload: { id, text, from: { phone_number: from }, to: [{ phone_number: to, status: 'webhook_delivered' }] },
    },
  }),
};

const sinch = {
  sendRoute: 'POST /xms/v1/:account/batches',
  testRoute: 'GET /xms/v1/:account/batches',
  bareRefusals: [401],
  authorize: (request, fake) => demand(hasBearer(request, fake), 401, ''),
  read(request) {
    const fields = jsonOf(request, [
      'to',
      'from',
      'body',
      'client_reference',
      'delivery_report',
      'callback_url',
      'expire_at',
    ]);
    const { to, from, body, client_reference: reference, callback_url: reportUrl } = fields;
    demand(to.length === 1 && E164.test(to[0]), 400, { code: 'syntax_invalid_parameter_format', text: 'Bad MSISDN' });
    demand(!fields.delivery_report || reportUrl, 403, { code: 'missing_callback_url', text: 'No callback URL' });
    return { to: to[0], from, text: body, reference, reportUrl };
  },
  accept: ({ providerId }) => [201, { id: providerId, canceled: false }],
  report: ({ providerId, reference }, status) => ({
    type: 'recipient_delivery_report_sms',
    batch_id: providerId,
    client_reference: reference,
    status: { pending: 'Dispatched', delivered: 'Delivered', undelivered: 'Failed' }[status],
  }),
  inbound: ({ id, from, to, text }) => ({ type: 'mo_text', id, from: from.slice(1), to: to.slice(1), body: text }),
};

const elks = {
  sendRoute: 'POST /a1/sms',
  testRoute: 'GET /a1/me',
  authorize: (request, fake) => demand(hasBasic(request, fake), 401, 'Unauthorized'),
  read({ headers, body }) {
    demand(headers['content-type'] === 'application/x-www-form-urlencoded', 403, 'Send a form');
    const { to, from, message, whendelivered } = Object.fromEntries(new URLSearchParams(String(body)));
    demand(E164.test(to), 403, 'Invalid to number');
    return { to, from, text: message, reportUrl: whendelivered };
  },
  accept: ({ providerId }) => [200, { id: providerId, status: 'created' }],
  report: ({ providerId }, status) =>
    new URLSearchParams({ id: providerId, status: { pending: 'sent', undelivered: 'failed' }[status] ?? status }),
  inbound: ({ id, from, to, text }) => new URLSearchParams({ id, from, to, message: text, direction: 'incoming' }),
};

module.exports = { GATEWAYS: { custom, android, seven, telnyx, sinch, '46elks': elks }, Refusal };

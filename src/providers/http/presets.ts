/** The settings that say how to talk to a gateway. A preset supplies each one that is left empty. */
export interface Preset {
  url?: string;
  format?: 'query' | 'form' | 'json';
  path?: string;
  fields?: string;
  headers?: string;
  answerFields?: string;
  answerMap?: string;
  reportFields?: string;
  reportMap?: string;
  inboundFields?: string;
  testPath?: string;
  partLimit?: number;
}

/** All that the templates and maps are parsed from. */
export type Templates = Record<
  Exclude<keyof Preset, 'format' | 'partLimit'> | 'username' | 'password' | 'country' | 'publicUrl' | 'webhookSecret',
  string
> & { format: NonNullable<Preset['format']> | '' };

/** In minutes. Sinch takes no later end, which is its default too. */
export const LONGEST_VALIDITY: Readonly<Record<string, number>> = { sinch: 3 * 24 * 60 };

const lines = (...entries: string[]): string => entries.join('\n');

const kannel: Preset = {
  format: 'query',
  path: '/cgi-bin/sendsms',
  fields: lines(
    'username={{username}}',
    'password={{password}}',
    'from={{from}}',
    'to={{to}}',
    'text={{textBytes}}',
    'coding={{unicode?2:0}}',
    'mclass={{flash?0}}',
    'validity={{validityMinutes}}',
    'dlr-mask={{reportUrl?31}}',
    'dlr-url={{reportUrl}}&status=%d&error=%A',
  ),
  answerFields: 'status={{value}}:*',
  answerMap: lines(
    '0, 3 = accepted',
    'Authorization failed = auth',
    'Not routable = no_route',
    'Sender missing = invalid_sender',
    'Number(s) has/have been denied = invalid_recipient',
    '* = doubt',
  ),
  reportFields: lines('status=status', 'error=error'),
  reportMap: lines('1 = delivered', '2 = undelivered', '4, 8 = pending', '16 = rejected'),
  inboundFields: lines('from=from', 'to=to', 'text=text', 'key=id', 'charset=charset'),
  // Kannel checks the credentials before it misses the recipient.
  testPath: '/cgi-bin/sendsms?username={{username}}&password={{password}}',
  // Kannel drops the parts past its user's max-messages, which is 1 by default, and still accepts the message.
  partLimit: 1,
};

const android: Preset = {
  format: 'json',
  path: '/message',
  fields: lines(
    '{"id": "{{id}}", "phoneNumbers": ["{{to}}"], "message": "{{text}}",',
    ' "ttl": "{{validitySeconds|number}}"}',
  ),
  headers: 'Authorization: {{basic}}',
  answerFields: lines('id=id', 'error=message'),
  // The app answers 409 when it has this id already, so a resend is no duplicate.
  answerMap: lines('HTTP 409 = accepted', 'HTTP 401 = auth'),
  // The app reports each part of a long text under the same id, and only the time tells the parts apart.
  reportFields: lines('status=event', 'id=payload.messageId', 'part=payload.deliveredAt', 'error=payload.reason'),
  reportMap: lines(
    'sms:sent = pending',
    'sms:delivered = delivered',
    'sms:failed = undelivered',
    'sms:cancelled = cancelled',
  ),
  inboundFields: lines(
    'if=event=sms:received',
    'from=payload.sender',
    'from=payload.phoneNumber',
    'to=payload.recipient',
    'text=payload.message',
    // The app makes this id from the content, so it takes the time to tell a second OK from a repeat of the first.
    'key=payload.messageId',
    'key=payload.receivedAt',
  ),
  testPath: '/webhooks',
};

const seven: Preset = {
  url: 'https://gateway.seven.io',
  format: 'json',
  path: '/api/sms',
  fields: lines('to={{to}}', 'from={{from}}', 'text={{text}}', 'foreign_id={{id}}', 'ttl={{validityMinutes|number}}'),
  headers: lines('X-Api-Key: {{password}}', 'Accept: application/json'),
  answerFields: lines('status=messages.0.success', 'status=success', 'id=messages.0.id', 'error=messages.0.error_text'),
  answerMap: lines(
    'true = accepted',
    // A bare 100 has no verdict for the recipient, and 700 is an unknown error.
    '100, 700 = doubt',
    '201, 306 = invalid_sender',
    '202, 301 = invalid_recipient',
    '305 = invalid_text',
    '304, 400 = invalid_option',
    // 403 is the day's limit for one recipient, and 600 the carrier's refusal.
    '403, 600 = provider_error',
    '401 = too_long',
    '402 = duplicate',
    '500 = no_credit',
    '300, 900, 901, 902, 903 = auth',
  ),
  reportFields: lines('status=data.status', 'providerId=data.msg_id'),
  reportMap: lines(
    'ACCEPTED, TRANSMITTED, BUFFERED = pending',
    'DELIVERED = delivered',
    'NOTDELIVERED, FAILED = undelivered',
    'EXPIRED = expired',
    'REJECTED = rejected',
    'UNKNOWN = unknown',
  ),
  inboundFields: lines(
    'if=webhook_event=sms_mo',
    'from=data.sender',
    'to=data.system',
    'text=data.text',
    'key=data.id',
  ),
  testPath: '/api/balance',
};

const telnyx: Preset = {
  url: 'https://api.telnyx.com',
  format: 'json',
  path: '/v2/messages',
  fields: lines('to={{to}}', 'from={{from}}', 'text={{text}}', 'webhook_url={{reportUrl}}'),
  headers: 'Authorization: Bearer {{password}}',
  answerFields: lines('status=errors.0.code', 'id=data.id', 'error=errors.0.detail', 'error=errors.0.title'),
  answerMap: lines('10009 = auth', '40300 = opted_out', '40305 = invalid_sender', '40310 = invalid_recipient'),
  reportFields: lines(
    'status=data.payload.to.0.status',
    'providerId=data.payload.id',
    'error=data.payload.errors.0.title',
  ),
  reportMap: lines(
    'queued, sending, sent = pending',
    'delivered = delivered',
    'delivery_failed = undelivered',
    'sending_failed = rejected',
    'expired = expired',
    'delivery_unconfirmed = unknown',
  ),
  inboundFields: lines(
    'if=data.event_type=message.received',
    'from=data.payload.from.phone_number',
    'to=data.payload.to.0.phone_number',
    'text=data.payload.text',
    'key=data.payload.id',
  ),
  testPath: '/v2/balance',
};

const sinch: Preset = {
  url: 'https://us.sms.api.sinch.com',
  format: 'json',
  path: '/xms/v1/{{username}}/batches',
  fields: lines(
    '{"to": ["{{to}}"], "from": "{{from}}", "body": "{{text}}",',
    ' "client_reference": "{{id}}",',
    ' "expire_at": "{{validUntil}}",',
    ' "delivery_report": "{{reportUrl?per_recipient}}",',
    ' "callback_url": "{{reportUrl}}"}',
  ),
  headers: 'Authorization: Bearer {{password}}',
  answerFields: lines('status=code', 'id=id', 'error=text'),
  // These come with 403, which would otherwise blame the credentials. Sinch's manual prints one without its first letter.
  answerMap: lines(
    'illegal_number_type, llegal_number_type = invalid_recipient',
    'unknown_group, unknown_campaign, missing_callback_url = provider_error',
    'blocked_account = no_credit',
    'HTTP 401 = auth',
  ),
  reportFields: lines('status=status', 'id=client_reference', 'providerId=batch_id', 'error=code'),
  reportMap: lines(
    'Queued, Dispatched = pending',
    'Delivered = delivered',
    'Failed = undelivered',
    'Expired = expired',
    'Rejected, Aborted = rejected',
    'Cancelled, Deleted = cancelled',
    'Unknown = unknown',
  ),
  inboundFields: lines('if=type=mo_text', 'from=from', 'to=to', 'text=body', 'key=id'),
  testPath: '/xms/v1/{{username}}/batches?page_size=1',
};

const elks: Preset = {
  url: 'https://api.46elks.com',
  format: 'form',
  path: '/a1/sms',
  fields: lines('to={{to}}', 'from={{from}}', 'message={{text}}', 'whendelivered={{reportUrl}}'),
  headers: 'Authorization: {{basic}}',
  answerFields: 'id=id',
  // 46elks refuses a message with 403 and a line of text, as a firewall does, so only its words tell them apart.
  answerMap: lines(
    'Not enough credits = no_credit',
    'Invalid to number = invalid_recipient',
    'Too long alphanumeric from number = invalid_sender',
  ),
  reportFields: lines('status=status', 'providerId=id'),
  reportMap: lines('sent = pending', 'delivered = delivered', 'failed = undelivered'),
  inboundFields: lines('from=from', 'to=to', 'text=message', 'key=id'),
  testPath: '/a1/me',
};

export const PRESETS: Readonly<Record<string, Preset>> = {
  custom: {},
  kannel,
  android,
  seven,
  telnyx,
  sinch,
  '46elks': elks,
};

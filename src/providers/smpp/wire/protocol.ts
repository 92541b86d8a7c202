/** Numbers that SMPP 3.4 fixes. */

export const HEADER_LENGTH = 16;
/** Room for a full message_payload. A longer frame means that the stream is out of step. */
export const LONGEST_FRAME = 70_000;
export const LAST_SEQUENCE = 0x7fffffff;

/** A response's id is its request's plus this. Alone, it is generic_nack. */
export const RESPONSE = 0x80000000;

export const COMMAND = {
  receiver: 0x01,
  transmitter: 0x02,
  querySm: 0x03,
  submitSm: 0x04,
  deliverSm: 0x05,
  unbind: 0x06,
  cancelSm: 0x08,
  transceiver: 0x09,
  outbind: 0x0b,
  enquireLink: 0x15,
  alertNotification: 0x102,
  dataSm: 0x103,
} as const;

export const STATUS = {
  ok: 0,
  unknownCommand: 0x03,
  notBound: 0x04,
  throttled: 0x58,
  tryLater: 0x64,
  neverAcceptable: 0x65,
} as const;

export const TAG = {
  destAddrSubunit: 0x0005,
  sourceTelematicsId: 0x0010,
  receiptedMessageId: 0x001e,
  messageWaiting: 0x0030,
  sarReference: 0x020c,
  sarTotal: 0x020e,
  sarNumber: 0x020f,
  networkErrorCode: 0x0423,
  messagePayload: 0x0424,
  messageState: 0x0427,
  msValidity: 0x1204,
  alertOnDelivery: 0x130c,
  itsSessionInfo: 0x1383,
} as const;

export const SAR_TAGS: readonly number[] = [TAG.sarReference, TAG.sarTotal, TAG.sarNumber];

/** The esm_class bits that say what a delivery is. An ordinary message has none. */
export const MESSAGE_TYPE = { mask: 0x3c, receipt: 0x04, acknowledgement: 0x08, intermediate: 0x20 } as const;

/** The esm_class bit that says the user data begins with a header. */
export const UDHI = 0x40;

export function toHexCode(code: number, digits: number): string {
  return `0x${code.toString(16).toUpperCase().padStart(digits, '0')}`;
}

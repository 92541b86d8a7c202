import { COMMAND, HEADER_LENGTH } from './protocol';
import { type Tlv, TLV_HEADER_LENGTH } from './tlv';

/** The mandatory fields before the user data. Strings are printable ASCII and numbers fit a byte. */
export interface SubmitFields {
  service_type: string;
  source_addr_ton: number;
  source_addr_npi: number;
  source_addr: string;
  dest_addr_ton: number;
  dest_addr_npi: number;
  destination_addr: string;
  esm_class: number;
  protocol_id: number;
  priority_flag: number;
  schedule_delivery_time: string;
  validity_period: string;
  registered_delivery: number;
  replace_if_present_flag: number;
  data_coding: number;
  sm_default_msg_id: number;
}

export const LONGEST_SHORT_MESSAGE = 254;

/** Eleven one-byte fields, five string terminators and the user data's length. */
const FIXED_LENGTH = HEADER_LENGTH + 17;

/**
 * Writes a submit_sm, leaving its sequence number for the window to fill in. The package's encoder gives the same
 * bytes, but would cost more than all the rest of sending.
 */
export function submitFrame(fields: SubmitFields, userData: Uint8Array, tlvs: readonly Tlv[]): Buffer {
  let length =
    FIXED_LENGTH +
    fields.service_type.length +
    fields.source_addr.length +
    fields.destination_addr.length +
    fields.schedule_delivery_time.length +
    fields.validity_period.length +
    userData.length;
  for (const { value } of tlvs) length += TLV_HEADER_LENGTH + value.length;

  const frame = Buffer.allocUnsafe(length);
  frame.writeUInt32BE(length, 0);
  frame.writeUInt32BE(COMMAND.submitSm, 4);
  frame.writeUInt32BE(0, 8);
  frame.writeUInt32BE(0, 12);
  let at = writeCString(frame, HEADER_LENGTH, fields.service_type);
  frame[at++] = fields.source_addr_ton;
  frame[at++] = fields.source_addr_npi;
  at = writeCString(frame, at, fields.source_addr);
  frame[at++] = fields.dest_addr_ton;
  frame[at++] = fields.dest_addr_npi;
  at = writeCString(frame, at, fields.destination_addr);
  frame[at++] = fields.esm_class;
  frame[at++] = fields.protocol_id;
  frame[at++] = fields.priority_flag;
  at = writeCString(frame, at, fields.schedule_delivery_time);
  at = writeCString(frame, at, fields.validity_period);
  frame[at++] = fields.registered_delivery;
  frame[at++] = fields.replace_if_present_flag;
  frame[at++] = fields.data_coding;
  frame[at++] = fields.sm_default_msg_id;
  frame[at++] = userData.length;
  frame.set(userData, at);
  at += userData.length;
  for (const { tag, value } of tlvs) {
    at = frame.writeUInt16BE(value.length, frame.writeUInt16BE(tag, at));
    at += value.copy(frame, at);
  }
  return frame;
}

function writeCString(frame: Buffer, start: number, text: string): number {
  for (let index = 0; index < text.length; index++) frame[start + index] = text.charCodeAt(index);
  frame[start + text.length] = 0;
  return start + text.length + 1;
}

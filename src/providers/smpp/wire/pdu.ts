import smpp from 'smpp';
import { commandOf, readCString, sequenceOf, statusOf } from './frames';
import { HEADER_LENGTH } from './protocol';
import { readTlvs, type Tlv } from './tlv';

export type BindType = 'transceiver' | 'transmitter' | 'receiver';

/** The mandatory fields by their SMPP names. Those of deliver_sm that are read by name are listed. */
export interface Fields {
  source_addr_ton?: number;
  source_addr?: string;
  dest_addr_ton?: number;
  destination_addr?: string;
  esm_class?: number;
  protocol_id?: number;
  data_coding?: number;
  short_message?: Buffer;
  [name: string]: unknown;
}

export interface Pdu {
  command: string;
  commandId: number;
  status: number;
  sequence: number;
  fields: Fields;
  tlvs: Tlv[];
  /** False when the frame ends before its mandatory fields do. */
  complete: boolean;
}

/** Reads a frame by the package's field tables, but past its filters, so that user data stays bytes. Never throws. */
export function readPdu(frame: Buffer): Pdu {
  const commandId = commandOf(frame);
  const definition = smpp.commandsById[commandId];
  const pdu: Pdu = {
    command: definition?.command ?? 'unknown',
    commandId,
    status: statusOf(frame),
    sequence: sequenceOf(frame),
    fields: {},
    tlvs: [],
    complete: false,
  };
  if (!definition) return pdu;

  let at = HEADER_LENGTH;
  try {
    for (const name in definition.params) {
      const type = definition.params[name]?.type;
      if (!type || at >= frame.length) return pdu;
      const value = type === smpp.types.cstring ? readCString(frame, at) : type.read(frame, at);
      at += type.size(value);
      // An outbind carries one, and PDUs are shown to flows.
      if (name !== 'password') pdu.fields[name] = value;
    }
  } catch {
    // A list field ran past the end.
    return pdu;
  }
  pdu.tlvs = readTlvs(frame, at);
  pdu.complete = true;
  return pdu;
}

/** A request other than submit_sm, from its fields by their SMPP names. */
export function requestFrame(command: string, fields: Record<string, string | number>): Buffer {
  return new smpp.PDU(command, fields).toBuffer();
}

import smpp from 'smpp';
import type { SmppSettings } from '../definition';
import type { Pdu } from '../wire/pdu';
import { COMMAND } from '../wire/protocol';
import { integerOf, listTlvs, textOf, type Tlv } from '../wire/tlv';
import { readContent, textOfContent } from './content';
import { isReceipt, receiptOf } from './events';

const INTEGER_TYPES = [smpp.types.int8, smpp.types.int16, smpp.types.int32];

function valueOf({ tag, value }: Tlv): unknown {
  const type = smpp.tlvsById[tag]?.type;
  if (type === smpp.types.cstring) return textOf(value) ?? '';
  return (type && INTEGER_TYPES.includes(type) ? integerOf(value) : undefined) ?? { hex: value.toString('hex') };
}

/** A PDU for a flow: JSON data by the standard's names, with bytes as `{ hex }` and every TLV listed in `tlvs`. */
export function plainPdu(pdu: Pdu, settings: SmppSettings): Record<string, unknown> {
  const { fields, tlvs } = pdu;
  const plain: Record<string, unknown> = {
    command: pdu.command,
    command_id: pdu.commandId,
    command_status: pdu.status,
    sequence_number: pdu.sequence,
    ...fields,
  };
  if (fields.short_message) plain.short_message = { hex: fields.short_message.toString('hex') };
  for (const tlv of tlvs) {
    const name = smpp.tlvsById[tlv.tag]?.tag;
    if (name) plain[name] ??= valueOf(tlv);
  }
  plain.tlvs = listTlvs(tlvs);
  if (settings.profile !== 'standard') plain.profile = settings.profile;
  if (pdu.commandId !== COMMAND.deliverSm && pdu.commandId !== COMMAND.dataSm) return plain;
  return isReceipt(pdu)
    ? { ...plain, receipt: receiptOf(pdu, settings) }
    : { ...plain, text: textOfContent(readContent(pdu, settings)) };
}

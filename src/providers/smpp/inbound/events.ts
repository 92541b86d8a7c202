import type { Inbound, InboundPart, Report } from '../../../sms/events';
import { readReceipt, type Receipt } from '../codes/receipt';
import { verdictOf } from '../codes/receipt-errors';
import { stateOf } from '../codes/states';
import type { SmppSettings } from '../definition';
import { fromAddress } from '../wire/address';
import type { Pdu } from '../wire/pdu';
import { MESSAGE_TYPE, TAG } from '../wire/protocol';
import { findTlv, listTlvs, textOf } from '../wire/tlv';
import { losesBytes, readContent, textOfContent, userDataOf } from './content';
import { isNotice } from './notices';
import { keysOf } from './receipt-ids';

const RECEIPT_KEYS = /\b(id|stat):/i;

const typeOf = ({ fields }: Pdu): number => (fields.esm_class ?? 0) & MESSAGE_TYPE.mask;

/** Goes by what only the server can set, so that a phone cannot forge a receipt. */
export function isReceipt(pdu: Pdu): boolean {
  const type = typeOf(pdu);
  if (type === 0)
    return Boolean(findTlv(pdu.tlvs, TAG.messageState) && textOf(findTlv(pdu.tlvs, TAG.receiptedMessageId)));
  return type === MESSAGE_TYPE.acknowledgement || (type & (MESSAGE_TYPE.receipt | MESSAGE_TYPE.intermediate)) !== 0;
}

/** A receipt's data_coding is often that of the original message, so it is used only when Latin-1 shows no keys. */
export function receiptTextOf(pdu: Pdu, settings: SmppSettings): string {
  const text = userDataOf(pdu).toString('latin1');
  return text === '' || RECEIPT_KEYS.test(text) ? text : textOfContent(readContent(pdu, settings));
}

export function receiptOf(pdu: Pdu, settings: SmppSettings): Receipt & { profile?: string } {
  const receipt = readReceipt(receiptTextOf(pdu, settings), pdu.tlvs);
  return settings.profile === 'standard' ? receipt : { ...receipt, profile: settings.profile };
}

export function reportOf(pdu: Pdu, receipt: Receipt, settings: SmppSettings): Report {
  const { fields } = pdu;
  const report: Report = { type: 'report', status: 'pending', raw: receipt };
  const base = settings.receiptIds === 'auto' && settings.profile !== 'standard' ? 'same' : settings.receiptIds;
  Object.assign(report, keysOf(receipt, base));
  if (fields.source_addr) report.to = fromAddress(fields.source_addr_ton, fields.source_addr, settings.country);
  if (fields.destination_addr)
    report.from = fromAddress(fields.dest_addr_ton, fields.destination_addr, settings.country);
  // An interim notification that names no known state must not end the message as unknown.
  if (typeOf(pdu) === MESSAGE_TYPE.intermediate && !stateOf(receipt.stat)) return report;
  const { status, error } = verdictOf(receipt, settings.profile);
  report.status = status;
  if (error) report.error = error;
  return report;
}

/** What a PDU that is not marked as a receipt holds. */
export function messageOfPdu(pdu: Pdu, settings: SmppSettings): Inbound | InboundPart | Report {
  const { fields, tlvs } = pdu;
  const content = readContent(pdu, settings);
  const text = textOfContent(content);
  const { short_message: _userData, ...named } = fields;
  const raw: Record<string, unknown> = { command: pdu.command, ...named };
  if (content.header) raw.udh = content.header.toString('hex');
  if (losesBytes(content, text)) raw.short_message = { hex: userDataOf(pdu).toString('hex') };
  if (tlvs.length > 0) raw.tlvs = listTlvs(tlvs);

  const from = fromAddress(fields.source_addr_ton, fields.source_addr, settings.country);
  const to = fromAddress(fields.dest_addr_ton, fields.destination_addr, settings.country);
  const common = { from, ...(to && { to }), raw };
  if (content.position) {
    const { charset, shifts, bytes, position } = content;
    return { type: 'part', ...common, ...position, charset, ...(shifts && { shifts }), hex: bytes.toString('hex') };
  }
  const inbound: Inbound = { type: 'inbound', ...common, text };
  if (content.charset === 'binary') inbound.encoding = 'binary';
  if (isNotice(pdu, content.header)) inbound.automatic = true;
  if (!settings.textReceipts) return inbound;

  const receipt = receiptOf(pdu, settings);
  return receipt.id && receipt.stat ? { ...reportOf(pdu, receipt, settings), otherwise: inbound } : inbound;
}

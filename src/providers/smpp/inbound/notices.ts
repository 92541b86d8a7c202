import { elementsOf } from '../../common/user-data';
import type { Pdu } from '../wire/pdu';
import { MESSAGE_TYPE, TAG } from '../wire/protocol';
import { findTlv, integerOf } from '../wire/tlv';

/** The protocol ids of a silent message, a call-back notice, and data for the phone or its SIM. */
const NOTICE_PROTOCOLS = [0x40, 0x5f, 0x7c, 0x7d, 0x7e, 0x7f];
const MESSAGE_WAITING_CODINGS = { first: 0xc0, last: 0xef };
/** The header elements that announce waiting messages and voice mail. */
const MESSAGE_WAITING_ELEMENTS = [0x01, 0x23];

function announcesWaitingMessages(header: Buffer): boolean {
  return [...elementsOf(header)].some(({ id }) => MESSAGE_WAITING_ELEMENTS.includes(id));
}

/** Whether a delivery that is no receipt is marked as made by a machine, such as an acknowledgement. */
export function isNotice({ fields, tlvs }: Pdu, header: Buffer | undefined): boolean {
  const { esm_class: esmClass = 0, protocol_id: protocol = 0, data_coding: coding = 0 } = fields;
  return (
    (esmClass & MESSAGE_TYPE.mask) !== 0 ||
    NOTICE_PROTOCOLS.includes(protocol) ||
    (coding >= MESSAGE_WAITING_CODINGS.first && coding <= MESSAGE_WAITING_CODINGS.last) ||
    // Some servers put these TLVs on every delivery, with the value 0.
    [TAG.messageState, TAG.messageWaiting].some((tag) => integerOf(findTlv(tlvs, tag))) ||
    (header !== undefined && announcesWaitingMessages(header))
  );
}

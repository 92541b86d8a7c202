/** As much of SMPP 3.4 as the sink needs. PDUs are written as Latin-1 strings, which are cheap to join. */

const HEADER = 16;
const RESPONSE = 0x80000000;
const COMMANDS = { bindReceiver: 1, bindTransmitter: 2, submit: 4, deliver: 5, bindTransceiver: 9 };

function word(value) {
  return String.fromCharCode(value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255);
}

function pdu(command, sequence, body = '') {
  return `${word(HEADER + body.length)}${word(command)}\0\0\0\0${word(sequence)}${body}`;
}

/** Reads the submit_sm that begins at `start`. */
function readSubmit(bytes, start) {
  const pastString = (at) => bytes.indexOf(0, at) + 1;
  const destination = pastString(pastString(start + HEADER) + 2) + 2;
  const esmClass = pastString(destination);
  const registeredDelivery = pastString(pastString(esmClass + 3));
  return {
    to: bytes.latin1Slice(destination, esmClass - 1),
    wantsReceipt: bytes[registeredDelivery] !== 0,
    length: bytes[registeredDelivery + 4],
  };
}

/** The body of a deliver_sm that says "delivered", in its text and in the receipted_message_id and state TLVs. */
function receiptBody(id, from, to) {
  const text = `id:${id} sub:001 dlvrd:001 submit date:2601011200 done date:2601011200 stat:DELIVRD err:000 text:`;
  const fields = `\0\x01\x01${from}\0\x05\0${to}\0\x04\0\0\0\0\0\0\0\0${String.fromCharCode(text.length)}`;
  return `${fields}${text}\0\x1e\0${String.fromCharCode(id.length + 1)}${id}\0\x04\x27\0\x01\x02`;
}

module.exports = { COMMANDS, HEADER, pdu, readSubmit, receiptBody, RESPONSE };

/** The fake modem's PDUs, worked out on strings of bits and digits so that they share nothing with src/. */
const { fromSeptets, inGsm, toSeptets } = require('./fake-handset');

const SERVICE_CENTRE = '+447700900000';
/** The fake network is five hours behind UTC. */
const ZONE = { hours: -5, octet: '0A' };

const hexOf = (...octets) => Buffer.from(octets).toString('hex').toUpperCase();
const swapped = (digits) => (digits.length % 2 ? `${digits}F` : digits).replace(/(.)(.)/g, '$2$1');
const lowBitFirst = (value, width) => [...value.toString(2).padStart(width, '0')].reverse().join('');
const bitsOf = (values, width) => [...values].map((value) => lowBitFirst(value, width)).join('');
const valuesOf = (bits, width) =>
  (bits.match(new RegExp(`.{1,${width}}`, 'g')) ?? []).map((group) => parseInt([...group].reverse().join(''), 2));

function addressField(number) {
  const digits = number.replace('+', '');
  return `${hexOf(digits.length)}${number.startsWith('+') ? '91' : '81'}${swapped(digits)}`;
}

function timeField(time) {
  const local = new Date(time + ZONE.hours * 3_600_000).toISOString();
  return swapped(local.replace(/\D/g, '').slice(2, 14)) + ZONE.octet;
}

const CENTRE_FIELD = `07${addressField(SERVICE_CENTRE).slice(2)}`;

/** The octets after the service centre field. */
const lengthOf = (pdu) => pdu.length / 2 - 1 - parseInt(pdu.slice(0, 2), 16);

/** An SMS-DELIVER for each part of a text. Like some real senders, it cuts characters in two. */
function deliverPdus({ from, text, at = Date.now(), reference }) {
  const gsm = [...text].every(inGsm);
  const units = gsm ? toSeptets(text) : Buffer.from(text, 'utf16le').swap16();
  const [single, each] = gsm ? [160, 153] : [140, 134];
  const total = units.length <= single ? 1 : Math.ceil(units.length / each);
  return Array.from({ length: total }, (_, index) => {
    const header = total > 1 ? [5, 0, 3, reference, total, index + 1] : [];
    const body = total > 1 ? units.subarray(index * each, (index + 1) * each) : units;
    const bits = bitsOf(header, 8) + (gsm && total > 1 ? '0' : '') + bitsOf(body, gsm ? 7 : 8);
    const data = hexOf(bits.length / (gsm ? 7 : 8), ...valuesOf(bits, 8));
    return `${CENTRE_FIELD}${total > 1 ? '44' : '04'}${addressField(from)}00${gsm ? '00' : '08'}${timeField(at)}${data}`;
  });
}

/** An SMS-DELIVER with this data coding, and with a header and unpacked septets that are given in hex. */
function codedPdu({ from, coding, header, septets }) {
  const start = bitsOf(Buffer.from(header, 'hex'), 8);
  const bits = start.padEnd(Math.ceil(start.length / 7) * 7, '0') + bitsOf(Buffer.from(septets, 'hex'), 7);
  const data = hexOf(bits.length / 7, ...valuesOf(bits, 8));
  return `${CENTRE_FIELD}${header ? '44' : '04'}${addressField(from)}${hexOf(0, coding)}${timeField(Date.now())}${data}`;
}

function reportPdu({ reference, to, sentAt, doneAt, st }) {
  return `${CENTRE_FIELD}06${hexOf(reference)}${addressField(to)}${timeField(sentAt)}${timeField(doneAt)}${hexOf(st)}`;
}

/** Reads an SMS-SUBMIT. Throws for one that a modem would refuse. */
function parseSubmit(pdu, length) {
  if (!/^([0-9A-F]{2})+$/i.test(pdu) || lengthOf(pdu) !== length) throw new Error('Wrong length');
  const octets = [...Buffer.from(pdu, 'hex')];
  const take = (count) => octets.splice(0, count);
  const numberOf = ([type, ...digits]) => (type === 0x91 ? '+' : '') + swapped(hexOf(...digits)).replace(/F$/, '');

  const centre = take(take(1)[0]);
  const [first, , digitCount] = take(3);
  const to = numberOf(take(1 + Math.ceil(digitCount / 2)));
  const [, coding] = take(2);
  const [validity] = take([0, 7, 1, 7][(first >> 3) & 3]);
  const [dataLength] = take(1);
  const encoding = ['gsm7', 'binary', 'ucs2'][(coding >> 2) & 3];
  const width = encoding === 'gsm7' ? 7 : 8;
  if ((first & 3) !== 1 || !encoding || to.replace('+', '').length !== digitCount) throw new Error('Wrong header');
  if (octets.length > 140 || octets.length !== Math.ceil((dataLength * width) / 8)) throw new Error('Wrong data');

  const header = first & 0x40 ? octets.slice(0, octets[0] + 1) : [];
  const units = valuesOf(bitsOf(octets, 8), width).slice(Math.ceil((header.length * 8) / width), dataLength);
  const [group, total = 1, number = 1] = header.slice(3);
  const text = {
    gsm7: () => fromSeptets(units),
    ucs2: () => Buffer.from(units).swap16().toString('utf16le'),
    binary: () => Buffer.from(units).toString('hex'),
  }[encoding]();
  const serviceCentre = centre.length > 0 ? numberOf(centre) : undefined;
  const flags = { flash: (coding & 0x13) === 0x10, wantsReport: Boolean(first & 0x20) };
  return { pdu, to, text, encoding, validity, serviceCentre, group, total, number, ...flags };
}

module.exports = { codedPdu, deliverPdus, lengthOf, parseSubmit, reportPdu, SERVICE_CENTRE };

const [JSON_TYPE, XML, FORM] = ['application/json', 'application/xml', 'application/x-www-form-urlencoded'];
const TEXT = 'Presión baja';

/** Per provider: an inbound call with a bare id and a time that means 09:42:10 UTC. */
const BODIES = {
  'infobip json': [
    JSON_TYPE,
    (id) =>
      `{"results":[{\n"messageId":${id},"from":"34600000010","text":"${TEXT}",\n"receivedAt":"2027-01-15T09:42:10.000"}]}\n`,
  ],
  'infobip xml': [
    XML,
    (id) =>
      `<r>\n<results><result><messageId>${id}</messageId><from>34600000010</from><text>${TEXT}</text>\n<receivedAt>2027-01-15T10:42:10.000+0100</receivedAt></result></results></r>\n`,
  ],
  'labsmobile json': [
    JSON_TYPE,
    (id) =>
      `{"id":${id},"inbound_number":"${id.slice(-5)}",\n"msisdn":34600000010,"message":"${TEXT}","timestamp":"2027-01-15 09:42:10"}\n`,
  ],
  'smstrend form': [FORM, (id) => `id=${id}&sender=%2B34600000010&text=${TEXT}&delivery_date=20270115104210\n`],
};

/** From a clean body to its bytes, and what the content type then says. */
const SPELLINGS = {
  clean: (text) => [text],
  'byte-order mark': (text) => [`\ufeff${text}`],
  'unlabelled Latin-1': (text) => [Buffer.from(text, 'latin1')],
  'labelled Latin-1': (text) => [Buffer.from(text, 'latin1'), '; charset=ISO-8859-1'],
  'UTF-16': (text) => [Buffer.from(`\ufeff${text}`, 'utf16le'), '; charset=utf-16'],
  CRLF: (text) => [text.replaceAll('\n', '\r\n')],
};

module.exports = { BODIES, FORM, JSON_TYPE, SPELLINGS, TEXT, XML };

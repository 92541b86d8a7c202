const { A, B } = require('./wire-cases');

/** What the example answers and pushes must be read as. */

const keys = (id) => ({ id, providerId: id });
const price = { amount: 0.04, currency: 'EUR' };
const times = { sentAt: '2026-03-02T08:15:00.120Z', doneAt: '2026-03-02T08:15:03.480Z' };
const done = { to: A, status: 'delivered', parts: 1, price, ...times };
const delivered = { type: 'report', ...keys('alarm-77-a'), ...done };
const v3Delivered = { ...delivered, ...keys('alarm-79-a'), from: 'PlantOps' };
const undelivered = {
  ...delivered,
  ...keys('a1f0c2d4-0020'),
  to: B,
  status: 'undelivered',
  error: {
    code: 'invalid_recipient',
    message:
      'Sent out, but the operator could not deliver it. The network does not know this number. Check the number.',
    providerCode: 'EC_UNKNOWN_SUBSCRIBER',
    permanent: true,
  },
};
const pending = {
  ...delivered,
  status: 'pending',
  error: {
    code: 'absent',
    message: 'Passed to the operator; its receipt has not come yet. Phone switched off or out of coverage.',
    providerCode: 'EC_ABSENT_SUBSCRIBER',
    permanent: false,
  },
};
const inbound = { type: 'inbound', from: A, to: '+447700900500', text: 'ACK pump 3' };
const reply = {
  ...inbound,
  key: '904417700000000311',
  keyword: 'ACK',
  cleanText: 'pump 3',
  receivedAt: '2026-03-02T08:20:11.004Z',
  parts: 1,
};
const click = {
  at: '2026-03-05T07:05:00.000Z',
  url: 'https://example.com/plan',
  device: 'Phone',
  os: 'Android 15',
  country: 'United Kingdom',
  city: 'Leeds',
};

const logged = {
  ...keys('alarm-77-a'),
  ...done,
  from: 'PlantOps',
  final: true,
  text: 'Pump 3 stopped.',
  bulkId: 'alarm-77',
  mccMnc: '23415',
};
const noRoute = {
  code: 'no_route',
  message:
    'The account may not send to this network, or Infobip does not cover it. Ask the account manager to open the network.',
  providerCode: 'REJECTED_NETWORK',
  permanent: true,
};
const network = (name, prefix, countryName, countryPrefix) => ({ name, prefix, countryName, countryPrefix });
const live = { number: A, valid: true, reachable: true, imsi: '234150000000001', mccMnc: '23415' };
const roamer = {
  ...live,
  ported: true,
  roaming: true,
  originalNetwork: network('Alpha Mobile', '7700', 'United Kingdom', '44'),
  portedNetwork: network('Beta Mobile', '7701', 'United Kingdom', '44'),
  roamingNetwork: network('Gamma Mobil', '70', 'Sweden', '46'),
};

module.exports = {
  click,
  delivered,
  inbound,
  keys,
  live,
  logged,
  noRoute,
  pending,
  price,
  reply,
  roamer,
  undelivered,
  v3Delivered,
};

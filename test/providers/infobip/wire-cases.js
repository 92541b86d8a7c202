const { outbound } = require('../../support/adapter-harness');

/** For each example request: the settings and the call that must produce it. */

const [A, B, C] = ['+447700900101', '+447700900102', '+447700900103'];
const V1 = { api: 'v1' };
const V1_XML = { api: 'v1', format: 'xml' };
const PUSHED = { publicUrl: 'https://flows.example.com' };

/** Ids that begin with `own` are ours alone: the example has none there. */
const message = (to, text, rest) => outbound({ id: `own${to.slice(1)}`, to, from: 'PlantOps', text, ...rest });
const [single, multi] = ['single', 'multi'].map((endpoint) => ({ params: { endpoint } }));

const alarm77 = {
  flash: false,
  validityMinutes: 120,
  params: {
    bulkId: 'alarm-77',
    language: { languageCode: 'TR', singleShift: true, lockingShift: false },
    transliteration: 'TURKISH',
    intermediateReport: true,
    callbackData: 'boiler-2',
    tracking: { track: 'SMS', type: 'ALARM', processKey: 'proc-01' },
  },
};

const alarm79 = {
  flash: false,
  trackLinks: true,
  validityMinutes: 120,
  sendAt: Date.UTC(2026, 2, 5, 7),
  params: {
    bulkId: 'alarm-79',
    transliteration: 'NONE',
    language: { languageCode: 'ES', singleShift: true, lockingShift: false },
    deliveryTimeWindow: { days: ['MONDAY', 'THURSDAY'], from: { hour: 7, minute: 0 }, to: { hour: 17, minute: 30 } },
    campaignReferenceId: 'maintenance',
    platform: { applicationId: 'plant', entityId: 'site-1' },
    intermediateReport: true,
    notify: true,
    callbackData: 'plan-9',
    sendingSpeedLimit: { amount: 30, timeUnit: 'MINUTE' },
    tracking: { removeProtocol: false },
    conversionTracking: { useConversionTracking: true, conversionTrackingName: 'MAINTENANCE' },
  },
};

const PLAN = 'Revisión mañana: https://example.com/plan';
const BATCHES = {
  single: [message(A, 'Pump 3 stopped.', single)],
  singleMany: [A, B].map((to) => message(to, 'Tank A & B are low.', single)),
  multi: [A, B, C].map((to) => message(to, `Your shift starts at ${to === A ? '06' : '14'}:00.`, multi)),
  advanced: [
    message(A, 'Kazan basıncı yüksek.', { ...alarm77, id: 'alarm-77-a' }),
    message(B, 'Kazan basıncı yüksek.', alarm77),
  ],
  scheduled: [message(A, 'Filter change is due today.', { sendAt: Date.UTC(2026, 2, 5, 7) })],
  plain: [message(A, 'Pump 3 stopped.')],
  full: [message(A, PLAN, { ...alarm79, id: 'alarm-79-a' }), message('4477', PLAN, { ...alarm79, id: 'alarm-79-b' })],
};

const REPORT = 'Report: https://example.com/reports/2026/03/02';
const SENDS = {
  'v1-single-request': [V1, BATCHES.single],
  'v1-single-many-request': [V1, BATCHES.singleMany],
  'v1-single-xml-request': [V1_XML, BATCHES.singleMany],
  'v1-multi-request': [V1, BATCHES.multi],
  'v1-multi-xml-request': [V1_XML, BATCHES.multi],
  'v1-advanced-request': [{ ...V1, ...PUSHED }, BATCHES.advanced],
  'v1-scheduled-request': [V1, BATCHES.scheduled],
  'v1-flash-request': [V1, [message(A, 'Leave hall 2 now.', { flash: true })]],
  'v1-url-tracking-request': [
    V1,
    [message(A, REPORT, { trackLinks: true, params: { tracking: { type: 'DAILY_REPORT' } } })],
  ],
  'v3-send-request': [{}, BATCHES.plain],
  'v3-send-xml-request': [{ format: 'xml' }, BATCHES.plain],
  'v3-send-full-request': [PUSHED, BATCHES.full],
  'v3-binary-request': [{}, [message(A, '010aff', { encoding: 'binary' })]],
};

const logFilters = {
  from: 'PlantOps',
  to: A,
  generalStatus: 'REJECTED',
  sentSince: '2026-03-02T00:00+01:00',
  limit: 10,
};
const CALLS = {
  v1Logs: (adapter) => adapter.queries.logs(logFilters),
  v3Logs: (adapter) => adapter.queries.logs({ messageId: ['alarm-79-a', 'alarm-79-b'], limit: 1 }),
  reports: (adapter) => adapter.feeds.reports(),
  replies: (adapter) => adapter.feeds.replies(),
  lookup: (adapter) => adapter.lookup([A]),
  balance: (adapter) => adapter.queries.balance({}),
  bulk: (adapter) => adapter.queries.status({ bulkId: 'alarm-79' }),
  cancel: (adapter) => adapter.cancel({}, { bulkId: 'alarm-79' }),
  conversion: (adapter) => adapter.queries.conversion({ id: 'alarm-79-a' }),
};

/** A third entry replaces the example's query: a poller always takes a full page of everything. */
const QUERIES = {
  'v1-reports-request': [V1, CALLS.reports, 'limit=1000'],
  'v1-logs-request': [V1, CALLS.v1Logs],
  'inbox-request': [{}, CALLS.replies, 'limit=1000'],
  'lookup-request': [{}, CALLS.lookup],
  'lookup-xml-request': [{ format: 'xml' }, CALLS.lookup],
  'v3-reports-request': [{}, CALLS.reports],
  'v3-logs-request': [{}, CALLS.v3Logs],
  'balance-request': [{}, CALLS.balance],
  'bulk-get-request': [{}, CALLS.bulk],
  'bulk-status-request': [{}, CALLS.bulk],
  'bulk-cancel-request': [{}, CALLS.cancel],
  'conversion-request': [{}, CALLS.conversion],
};

module.exports = { A, B, BATCHES, CALLS, QUERIES, SENDS };

const { SENDER } = require('../common/workload');

const PROVIDER = { id: 'provider', type: 'sms-provider', from: SENDER, dailyLimit: 0 };

/** Without `receipts`, none are requested. */
function smppProvider(port, { window = 100, receipts } = {}) {
  return {
    ...PROVIDER,
    kind: 'smpp',
    host: '127.0.0.1',
    port,
    window,
    receipts: receipts ? 'final' : 'none',
    credentials: { username: 'user', password: 'secret' },
  };
}

/** Reports are pushed to the Node-RED on `ownPort`. */
function infobipProvider(port, ownPort) {
  return {
    ...PROVIDER,
    kind: 'infobip',
    url: `http://127.0.0.1:${port}`,
    publicUrl: `http://127.0.0.1:${ownPort}`,
    credentials: { apiKey: 'bench-api-key' },
  };
}

/** The load node into a send node, with all that comes out counted. */
function sendFlow(provider, { reports = false } = {}) {
  const reporting = [
    { id: 'dlr', type: 'sms-dlr-in', wires: [['reported']] },
    { id: 'reported', type: 'bench-count', point: 'reports' },
  ];
  return [
    provider,
    { id: 'load', type: 'bench-load', doneBy: 'send', wires: [['send']] },
    { id: 'send', type: 'sms-send', provider: provider.id, wires: [['sent'], ['failed']] },
    { id: 'sent', type: 'bench-count', point: 'output 1' },
    { id: 'failed', type: 'bench-count', point: 'output 1', forbidden: true },
    ...(reports ? reporting : []),
  ];
}

/** The load node gives `burst` messages to each of many send nodes in turn. */
function manySendersFlow(provider, count, burst) {
  const [, load, send, ...counters] = sendFlow(provider);
  const senders = Array.from({ length: count }, (_, index) => ({ ...send, id: `${send.id}${index}` }));
  return [provider, { ...load, burst, wires: senders.map(({ id }) => [id]) }, ...senders, ...counters];
}

module.exports = { infobipProvider, manySendersFlow, sendFlow, smppProvider };

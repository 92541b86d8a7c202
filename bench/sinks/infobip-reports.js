const http = require('node:http');
const { now } = require('../common/clock');
const { SENDER } = require('../common/workload');

const DELIVERED = {
  bulkId: 'b1',
  sender: SENDER,
  sentAt: '2026-01-01T12:00:00.120+0100',
  doneAt: '2026-01-01T12:00:03.480+0100',
  messageCount: 1,
  mccMnc: '22801',
  price: { pricePerMessage: 0.04, currency: 'EUR' },
  status: { groupId: 3, groupName: 'DELIVERED', id: 5, name: 'DELIVERED_TO_HANDSET', description: 'On the phone' },
  error: { groupId: 0, groupName: 'OK', id: 0, name: 'NO_ERROR', description: 'None', permanent: false },
};

function post(url, agent, body) {
  return new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/json' };
    const request = http.request(url, { method: 'POST', agent, headers }, (answer) => {
      if (answer.statusCode !== 200) reject(new Error(`The webhook answered ${answer.statusCode}`));
      answer.resume().on('end', resolve);
    });
    request.on('error', reject).end(body);
  });
}

/** Pushes a report for each message. Gives the time of the first request, before which all bodies were built. */
async function pushReports(url, messages, { batch, connections }) {
  const bodies = [];
  for (let at = 0; at < messages.length; at += batch) {
    const results = messages.slice(at, at + batch).map((message) => ({ ...message, ...DELIVERED }));
    bodies.push(Buffer.from(JSON.stringify({ results })));
  }
  const agent = new http.Agent({ keepAlive: true, maxSockets: connections });
  const startedAt = now();
  await Promise.all(bodies.map((body) => post(url, agent, body)));
  return startedAt;
}

module.exports = { pushReports };

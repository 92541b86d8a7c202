const { serve } = require('../common/serve');
const { Tally } = require('../common/tally');
const { pushReports } = require('./infobip-reports');
const { listen } = require('./listen');

/** Infobip's `POST /sms/3/messages`, accepting everything. `timeEach` keeps every arrival's time. */

const STATUS = '{"groupId":1,"groupName":"PENDING","id":26,"name":"PENDING_ACCEPTED","description":"Queued"}';

const tally = new Tally();
const traffic = { connections: 0, requests: 0 };
const accepted = [];
const arrivalTimes = [];
let reportUrl;

function accept({ messages }, timeEach) {
  traffic.requests++;
  reportUrl ??= messages[0].webhooks?.delivery.url;
  const entries = messages
    .flatMap(({ destinations }) => destinations)
    .map(({ to, messageId = `m${tally.count}` }) => {
      tally.add(to);
      accepted.push({ to, messageId });
      if (timeEach) arrivalTimes.push(tally.lastAt);
      return `{"messageId":"${messageId}","status":${STATUS},"destination":"${to}","details":{"messageCount":1}}`;
    });
  return `{"bulkId":"b${traffic.requests}","messages":[${entries.join()}]}`;
}

function response(status, body) {
  return `HTTP/1.1 ${status}\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
}

/** No client here pipelines, so the bytes hold one request at most. */
function read(socket, bytes, timeEach) {
  const headEnd = bytes.indexOf('\r\n\r\n');
  if (headEnd < 0) return 0;
  const head = bytes.latin1Slice(0, headEnd);
  const end = headEnd + 4 + Number(/^content-length: *(\d+)/im.exec(head)?.[1] ?? 0);
  if (bytes.length < end) return 0;
  if (head.startsWith('POST /sms/3/messages ')) {
    socket.write(response('200 OK', accept(JSON.parse(bytes.utf8Slice(headEnd + 4, end)), timeEach)));
  } else {
    tally.fault(`an unexpected request: ${head.split('\r')[0]}`);
    socket.write(response('404 Not Found', '{}'));
  }
  return end;
}

serve({
  listen: ({ timeEach }) =>
    listen(0, (socket) => {
      traffic.connections++;
      return (bytes) => read(socket, bytes, timeEach);
    }),
  read: ({ workload }) => tally.read(workload),
  traffic: () => traffic,
  arrivalTimes: () => arrivalTimes,
  pushReports: (settings) => pushReports(reportUrl, accepted, settings),
});

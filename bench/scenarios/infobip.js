const { COUNTS } = require('../common/workload');
const { runHandWired } = require('../peers/hand-wired');
const { figure, heading, line, rates, spread, value } = require('../report/print');
const { medianOf } = require('../report/statistics');
const { PUSH, startOnInfobip, timeReports, timeSending } = require('../rig/ours');
const { inTurn } = require('../rig/turns');

const IN_FLIGHT = 150;

module.exports = async function infobip(options) {
  const workload = { count: options.scaled(COUNTS.infobip), ownTexts: true };
  const peerWorkload = { ...workload, count: options.scaled(3000), outstanding: IN_FLIGHT };
  heading(
    'infobip',
    `${figure(workload.count)} messages, each with its own text, timed from the first input to the last at the sink.`,
    `"hand-wired" is a function node into http request: ${figure(peerWorkload.count)} messages, keep-alive, ${IN_FLIGHT} in flight.`,
    `Then a report for each is pushed, ${PUSH.batch} a request on ${PUSH.connections} connections, timed from the first request to`,
    'the last matched report out of sms-dlr-in.',
  );
  const { ours, 'hand-wired': handWired } = await inTurn('infobip', options, {
    async ours(rig, name) {
      const setUp = await startOnInfobip(rig);
      const sending = await timeSending(name, setUp, workload);
      const { requests } = await setUp.sink.call('traffic');
      const reports = await timeReports(`${name} reports`, setUp, workload);
      return { ...sending, batch: workload.count / requests, reports };
    },
    'hand-wired': (rig, name) => runHandWired(rig, name, peerWorkload),
  });

  const reports = ours.map((run) => run.reports);
  rates('ours', ours);
  rates('hand-wired', handWired);
  rates('pushed reports', reports);
  line('ours, mean batch', spread(ours, 'batch', 'messages'));
  const peerRate = medianOf(handWired, 'rate');
  value('ours / hand-wired', medianOf(ours, 'rate') / peerRate, '×');
  value('pushed reports / hand-wired', medianOf(reports, 'rate') / peerRate, '×');
};

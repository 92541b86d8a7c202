const { COUNTS } = require('../common/workload');
const { runBareSmpp } = require('../peers/bare-smpp');
const { kannelVersion, runKannel } = require('../peers/kannel');
const { figure, heading, line, rates, skipped, value } = require('../report/print');
const { medianOf } = require('../report/statistics');
const { startOnSmpp, timeSending } = require('../rig/ours');
const { inTurn } = require('../rig/turns');

const WINDOW = 100;

module.exports = async function smpp(options) {
  const count = options.scaled(COUNTS.smpp);
  heading(
    'smpp',
    `${figure(count)} one-part messages, window ${WINDOW}, the same text and sequential numbers for all.`,
    'Ours runs on its defaults, so it requests receipts and stores what matching them needs; the sink sends none.',
    "Timed from the first input to the sink's last submit_sm. Kannel's first input is when mtbatch has read its numbers",
    "and connected; its file store is flushed but not synced, and its CPU time is bearerbox's alone.",
    '"shuffled" has scattered numbers and UUIDs for ids. "with receipts" is timed to the last report out of sms-dlr-in.',
  );
  const ours =
    ({ shuffled, receipts = 'requested' }) =>
    async (rig, name) => {
      const setUp = await startOnSmpp(rig, { window: WINDOW, randomIds: shuffled, receipts });
      return timeSending(
        name,
        setUp,
        { count, shuffled },
        receipts === 'sent' ? setUp.red.point('reports') : undefined,
      );
    };
  const results = await inTurn('smpp', options, {
    ours: ours({}),
    ...(kannelVersion() && { Kannel: (rig) => runKannel(rig, { count }, WINDOW) }),
    'bare smpp package': (rig) => runBareSmpp(rig, { count }, WINDOW),
    'ours shuffled': ours({ shuffled: true }),
    'ours with receipts': ours({ receipts: 'sent' }),
    'ours shuffled with receipts': ours({ shuffled: true, receipts: 'sent' }),
  });

  for (const [name, runs] of Object.entries(results)) rates(name, runs);
  const ratio = (name, peer, key = 'rate') => medianOf(results[name], key) / medianOf(results[peer], key);
  line('ours / bare smpp package', `${figure(ratio('ours', 'bare smpp package'))} ×`);
  if (!results.Kannel) return skipped('Kannel', 'apt-get install kannel');
  line('ours shuffled / Kannel', `${figure(ratio('ours shuffled', 'Kannel'))} ×`);
  if (results.ours[0].coldRate) line('ours / Kannel, cold', `${figure(ratio('ours', 'Kannel', 'coldRate'))} ×`);
  value('ours / Kannel', ratio('ours', 'Kannel'), '×');
};

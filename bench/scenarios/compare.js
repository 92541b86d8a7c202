const { COUNTS } = require('../common/workload');
const { figure, heading, line, rates } = require('../report/print');
const { median } = require('../report/statistics');
const { installPacked } = require('../rig/install');
const { startOnInfobip, startOnSmpp, timeReports, timeSending } = require('../rig/ours');
const { withRig } = require('../rig/rig');

const onSmpp = (row, receipts) => async (rig, name) => {
  const setUp = await startOnSmpp(rig, { window: 100, receipts });
  const until = receipts === 'sent' ? setUp.red.point('reports') : undefined;
  return { [row]: await timeSending(`${name} ${row}`, setUp, { count: rig.options.scaled(COUNTS.smpp) }, until) };
};

async function onInfobip(rig, name) {
  const workload = { count: rig.options.scaled(COUNTS.infobip), ownTexts: true };
  const setUp = await startOnInfobip(rig);
  return {
    Infobip: await timeSending(`${name} Infobip`, setUp, workload),
    'pushed reports': await timeReports(`${name} pushed reports`, setUp, workload),
  };
}

const LOADS = [onSmpp('SMPP', 'requested'), onSmpp('SMPP with receipts', 'sent'), onInfobip];

module.exports = async function compare(options) {
  heading(
    'compare',
    'The loads of smpp and infobip, on this version and on another. The two run back to back, and take turns at going',
    "first. The ratio is the median over those pairs, so the machine's drift cancels out.",
  );
  const versions = { this: options, other: { ...options, link: false, installed: installPacked(options.against) } };
  const rows = {};
  for (let round = 1; round <= options.runs; round++) {
    for (const load of LOADS) {
      for (const version of round % 2 ? ['this', 'other'] : ['other', 'this']) {
        const results = await withRig(versions[version], (rig) => load(rig, `compare ${version} ${round}`));
        for (const [row, result] of Object.entries(results)) {
          rows[row] ??= { this: [], other: [] };
          rows[row][version].push(result);
        }
      }
    }
  }

  for (const [row, results] of Object.entries(rows)) {
    rates(`${row}, this`, results.this);
    rates(`${row}, other`, results.other);
    const ratios = results.this.map(({ rate }, index) => rate / results.other[index].rate);
    const faster = ratios.filter((ratio) => ratio > 1).length;
    line(`${row}, this / other`, `${figure(median(ratios))} ×, faster in ${faster} of ${ratios.length} pairs`);
  }
};

const { spawnSync } = require('node:child_process');
const { sleep, until } = require('../../test/support/wait');
const { figure, heading, line, skipped, spread } = require('../report/print');
const { startOnSmpp, timeSending } = require('../rig/ours');
const { diskBytesOf } = require('../rig/proc');
const { inTurn } = require('../rig/turns');

const GAP_MS = 120;
const LINK = { receipts: 'sent', randomIds: true, window: 10, latencyMs: 10, receiptDelayMs: 50 };

const hasStrace = () => spawnSync('strace', ['-V']).status === 0;

/** Gives a function that counts the syncs of all the process's threads so far. */
async function watchSyncs(rig, pid) {
  const strace = rig.spawn('strace', ['-f', '-e', 'trace=fsync,fdatasync', '-p', String(pid)]);
  await until(
    () => strace.output.includes('attached'),
    () => `strace to attach: ${strace.output}`,
  );
  return () => strace.output.match(/sync\(/g)?.length ?? 0;
}

module.exports = async function lone(options) {
  const workload = { count: options.scaled(100), gapMs: GAP_MS, shuffled: true, ownTexts: true };
  heading(
    'lone',
    `${figure(workload.count)} messages over SMPP, ${GAP_MS} ms apart, each answered after ${LINK.latencyMs} ms and reported ${LINK.receiptDelayMs} ms later, so that`,
    "nothing shares a commit. Bytes are the process's write_bytes, and syncs are counted by strace.",
  );
  const run = async (rig, name) => {
    const { red, sink } = await startOnSmpp(rig, LINK);
    const syncs = hasStrace() ? await watchSyncs(rig, red.pid) : () => NaN;
    const before = diskBytesOf(red.pid);
    await timeSending(name, { red, sink }, workload, red.point('reports'));
    await sleep(GAP_MS);
    return { written: (diskBytesOf(red.pid) - before) / 1000 / workload.count, syncs: syncs() / workload.count };
  };
  const { ours } = await inTurn('lone', options, { ours: run });

  line('written for a message and its report', spread(ours, 'written', 'KB'));
  if (!hasStrace()) return skipped('strace', 'apt-get install strace');
  line('syncs for a message and its report', spread(ours, 'syncs', 'syncs'));
};

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const manifest = require('../../package.json');
const { scratchDir } = require('../../test/support/scratch');
const { kannelVersion } = require('../peers/kannel');
const { runtime } = require('../rig/runtime');
const { now } = require('../common/clock');
const { figure, heading } = require('./print');
const { median } = require('./statistics');

const TMPFS = 0x01021994;

/** What a synced commit costs at least, where the stores will be. */
function describeDisk() {
  const folder = scratchDir();
  if (fs.statfsSync(folder).type === TMPFS)
    return 'The stores are IN MEMORY, where syncs are free: set TMPDIR to a disk.';
  const file = fs.openSync(path.join(folder, 'probe'), 'w');
  const times = Array.from({ length: 50 }, () => {
    const startedAt = now();
    fs.writeSync(file, Buffer.alloc(4096));
    fs.fsyncSync(file);
    return now() - startedAt;
  });
  fs.closeSync(file);
  return `A synced 4 KiB write takes ${figure(median(times))} ms on the stores' disk.`;
}

function describeMachine({ link, runs, scale, profile, outstanding }) {
  const { version: nodeRed } = require(path.join(process.env.NODE_RED_HOME_DIR ?? 'node-red', 'package.json'));
  const { node, sqlite } = runtime();
  const hardware = `${os.availableParallelism()} × ${os.cpus()[0].model}, ${figure(os.totalmem() / 2 ** 30)} GiB`;
  const cautions = [
    scale !== 1 && `Sizes are scaled by ${scale}.`,
    profile && `Profiling into ${profile}, which slows Node-RED and not its peers.`,
  ];
  heading(
    `${manifest.name} ${manifest.version}, ${link ? 'linked from the work tree' : 'packed and installed'}`,
    `${hardware}, ${os.type()} ${os.release()} ${os.arch()}; load average ${figure(os.loadavg()[0])} at the start.`,
    describeDisk(),
    `Node.js ${node} with ${sqlite}, Node-RED ${nodeRed}, smpp ${require('smpp/package.json').version}, ` +
      `Kannel ${kannelVersion() ?? 'not installed'}.`,
    `Contestants run in turn, ${runs} × each, with a fresh process, store and loopback sink every time and no warm-up.`,
    'Figures are medians with their range, and ratios are of medians. Every run checks each recipient at each step.',
    `A load node gives messages one by one over a wire, with at most ${figure(outstanding)} awaiting done().`,
    ...cautions.filter(Boolean),
  );
}

module.exports = { describeMachine };

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { freePort } = require('../../test/support/scratch');
const { sleep, until } = require('../../test/support/wait');
const { complete, ratesOf, verify } = require('../rig/points');
const { cpuSince, threadsOf } = require('../rig/proc');
const { startSink } = require('../rig/sinks');
const { now } = require('../common/clock');
const { numberAt, SENDER, TEXT } = require('../common/workload');

const SETTLE_MS = 500;

function find(name) {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin', '/usr/local/sbin'];
  return folders.map((folder) => path.join(folder, name)).find((file) => fs.existsSync(file));
}

/** Undefined when Kannel is not installed. */
function kannelVersion() {
  if (!find('bearerbox') || !find('mtbatch')) return undefined;
  const { stdout, stderr } = spawnSync(find('bearerbox'), ['--version'], { encoding: 'utf8', timeout: 10_000 });
  return /version `(.+?)'/.exec(stdout + stderr)?.[1] ?? 'of unknown version';
}

function configuration({ folder, adminPort, boxPort, sinkPort, window }) {
  return `group = core
admin-port = ${adminPort}
admin-interface = 127.0.0.1
admin-password = bench
smsbox-port = ${boxPort}
smsbox-interface = 127.0.0.1
box-allow-ip = 127.0.0.1
store-type = file
store-location = ${folder}/store

group = smsbox
bearerbox-host = 127.0.0.1

group = smsc
smsc = smpp
smsc-id = sink
host = 127.0.0.1
port = ${sinkPort}
transceiver-mode = true
smsc-username = user
smsc-password = secret
system-type = ""
max-pending-submits = ${window}
`;
}

/** Kannel with its file store, fed by mtbatch, its fastest way in. */
async function runKannel(rig, workload, window) {
  const sink = await startSink(rig, 'smsc', { window });
  const folder = rig.folder();
  const write = (name, text) => {
    fs.writeFileSync(path.join(folder, name), text);
    return path.join(folder, name);
  };
  const ports = { adminPort: await freePort(), boxPort: await freePort(), sinkPort: sink.port };
  const numbers = Array.from({ length: workload.count }, (_, index) => `${numberAt(index, workload.shuffled)}\n`);
  const files = [write('text.txt', TEXT), write('numbers.txt', numbers.join(''))];

  const settings = write('kannel.conf', configuration({ folder, window, ...ports }));
  const box = rig.spawn(find('bearerbox'), ['-v', '4', settings]);
  const bound = async () => (await sink.call('submitsPerBind')).length > 0;
  await until(bound, () => `Kannel to bind: ${box.output}`);
  await sleep(SETTLE_MS);

  const before = threadsOf(box.pid);
  const route = ['-b', '127.0.0.1', '-p', String(ports.boxPort), '-f', SENDER, '-r', 'sink'];
  const batch = rig.spawn(find('mtbatch'), ['-v', '1', ...route, ...files]);
  // Its own start and its reading of the numbers are not held against it.
  let connectedAt;
  batch.stderr.on('data', () => (connectedAt ??= /Connected to bearerbox/.test(batch.output) ? now() : undefined));
  await until(
    () => connectedAt,
    () => `mtbatch to connect: ${batch.output}`,
  );
  await complete([sink], workload);
  const { total } = cpuSince(box.pid, before);
  const [tally] = await verify([sink], workload);
  const rates = ratesOf(workload, Math.min(connectedAt, tally.firstAt), tally);
  return { ...rates, cpu: { total, sink: sink.cpu() }, ...workload };
}

module.exports = { kannelVersion, runKannel };

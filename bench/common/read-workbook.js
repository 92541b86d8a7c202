// Reads the workbook on standard input with the package in the given folder, and prints what that took.
const fs = require('node:fs');
const path = require('node:path');
const { monitorEventLoopDelay } = require('node:perf_hooks');

const { readList } = require(path.join(process.argv[2], 'dist/src/list/read-list'));

async function main() {
  const file = fs.readFileSync(0);
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  const [startedAt, used] = [performance.now(), process.cpuUsage()];
  const { rows } = await readList(file, { sheet: '', column: '', country: 'ES', encoding: 'auto' });
  const { user, system } = process.cpuUsage(used);
  const result = {
    rows: rows.length,
    seconds: (performance.now() - startedAt) / 1000,
    cpu: (user + system) / 1e6,
    delay: delay.max / 1e6,
    // The peak that getrusage gives starts from the parent's.
    peak: Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]) / 1024,
  };
  console.log(JSON.stringify(result));
}

void main();

const fs = require('node:fs');

/** What Linux tells about a process. */

function field(file, name) {
  return Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(fs.readFileSync(file, 'utf8'))[1]);
}

/** Resident memory in MB: now, and at its highest. */
function memoryOf(pid) {
  const megabytes = (name) => (field(`/proc/${pid}/status`, name) * 1024) / 1e6;
  return { resident: megabytes('VmRSS'), peak: megabytes('VmHWM') };
}

/** Bytes sent to a block device. Sockets and pipes do not count. */
function diskBytesOf(pid) {
  return field(`/proc/${pid}/io`, 'write_bytes');
}

function threadsOf(pid) {
  const threads = new Map();
  for (const id of fs.readdirSync(`/proc/${pid}/task`)) {
    const folder = `/proc/${pid}/task/${id}`;
    try {
      const ms = parseInt(fs.readFileSync(`${folder}/schedstat`, 'utf8')) / 1e6;
      threads.set(Number(id), { ms, written: field(`${folder}/io`, 'wchar') });
    } catch (error) {
      // A thread may end between the listing and the reading.
      if (fs.existsSync(folder)) throw error;
    }
  }
  return threads;
}

/** Threads have no telling names, so the store's is taken to be the one beside the main thread that wrote the most. */
const STORE_WRITES_AT_LEAST = 65_536;

/** CPU milliseconds since `before`, a result of `threadsOf`. `other` is mostly garbage collection and compiling. */
function cpuSince(pid, before) {
  const used = [...threadsOf(pid)].map(([id, { ms, written }]) => {
    const earlier = before.get(id) ?? { ms: 0, written: 0 };
    return { id, ms: ms - earlier.ms, written: written - earlier.written };
  });
  const total = used.reduce((sum, { ms }) => sum + ms, 0);
  const main = used.find(({ id }) => id === pid).ms;
  const writers = used.filter(({ id, written }) => id !== pid && written >= STORE_WRITES_AT_LEAST);
  const store = writers.sort((a, b) => b.written - a.written)[0]?.ms ?? 0;
  return { total, main, store, other: total - main - store };
}

module.exports = { cpuSince, diskBytesOf, memoryOf, threadsOf };

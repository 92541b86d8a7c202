/** Milliseconds on the system's monotonic clock, which every process reads alike. */
function now() {
  return Number(process.hrtime.bigint()) / 1e6;
}

module.exports = { now };

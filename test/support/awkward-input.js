/** Declares the same tests with the host in zones far apart. */
function inEveryHostZone(declare) {
  for (const zone of ['UTC', 'America/Bogota', 'Asia/Kathmandu']) {
    describe(`on a host in ${zone}`, () => {
      const original = process.env.TZ;
      before(() => (process.env.TZ = zone));
      after(() => (original === undefined ? delete process.env.TZ : (process.env.TZ = original)));
      declare();
    });
  }
}

/** A body as other servers and proxies deliver it. `text` must fit Latin-1. */
function dirtySpellings(text) {
  return [Buffer.from(`\ufeff${text}`), Buffer.from(text, 'latin1'), Buffer.from(`${text}\r\n`)];
}

const MIXED_TEXT = 'Presión € <&> +| 😀 Ж';
const LONG_ID = '12345678901234567890123';

module.exports = { dirtySpellings, inEveryHostZone, LONG_ID, MIXED_TEXT };

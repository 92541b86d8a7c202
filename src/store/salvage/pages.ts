import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';

/** The layouts in this folder are those of https://www.sqlite.org/fileformat2.html. */

/** Every store has pages of this size, so a lost header does not matter. */
export const PAGE_BYTES = 4096;

const LOG_HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;
/** Its last bit gives the byte order of the checksums. */
const LOG_MAGIC = 0x377f0682;

type Checksum = [number, number];

/** The pages of a SQLite file as of its last commit, read without SQLite, which stops at the first damaged one. */
export class Pages {
  readonly count: number;
  private readonly handle: number;
  private readonly logged: Map<number, Buffer>;

  constructor(path: string) {
    this.logged = existsSync(`${path}-wal`) ? committedPages(readFileSync(`${path}-wal`)) : new Map();
    this.handle = openSync(path, 'r');
    const inFile = Math.ceil(fstatSync(this.handle).size / PAGE_BYTES);
    this.count = [...this.logged.keys()].reduce((highest, number) => Math.max(highest, number), inFile);
  }

  /** Pages count from 1. What cannot be read comes as zeros. */
  read(number: number): Buffer {
    const logged = this.logged.get(number);
    if (logged) return logged;
    const page = Buffer.alloc(PAGE_BYTES);
    try {
      if (number >= 1) readSync(this.handle, page, 0, PAGE_BYTES, (number - 1) * PAGE_BYTES);
    } catch {
      // A failing disk refuses some sectors, and gives the others.
    }
    return page;
  }

  /** The pages that are not in use, and may hold outdated rows. Gives nothing if their list is damaged. */
  free(): Set<number> | undefined {
    const header = this.read(1);
    if (header.toString('latin1', 0, 15) !== 'SQLite format 3') return undefined;
    const free = new Set<number>();
    let trunk = header.readUInt32BE(32);
    while (trunk !== 0 && !free.has(trunk)) {
      const page = this.read(trunk);
      free.add(trunk);
      const leaves = Math.min(page.readUInt32BE(4), PAGE_BYTES / 4 - 2);
      for (let index = 0; index < leaves; index++) free.add(page.readUInt32BE(8 + 4 * index));
      trunk = page.readUInt32BE(0);
    }
    return free.size === header.readUInt32BE(36) ? free : undefined;
  }

  close(): void {
    closeSync(this.handle);
  }
}

/** The write-ahead log's pages, up to the last commit before a frame whose checksum is wrong. */
function committedPages(log: Buffer): Map<number, Buffer> {
  const pages = new Map<number, Buffer>();
  if (log.length < LOG_HEADER_BYTES || (log.readUInt32BE(0) & ~1) !== LOG_MAGIC) return pages;
  const isBigEndian = log.readUInt32BE(0) !== LOG_MAGIC;
  const uncommitted: [number, Buffer][] = [];
  const frameBytes = FRAME_HEADER_BYTES + PAGE_BYTES;
  let sum = checksum([0, 0], log.subarray(0, LOG_HEADER_BYTES - 8), isBigEndian);
  for (let start = LOG_HEADER_BYTES; start + frameBytes <= log.length; start += frameBytes) {
    const frame = log.subarray(start, start + frameBytes);
    const page = frame.subarray(FRAME_HEADER_BYTES);
    sum = checksum(checksum(sum, frame.subarray(0, 8), isBigEndian), page, isBigEndian);
    if (sum[0] !== frame.readUInt32BE(16) || sum[1] !== frame.readUInt32BE(20)) break;
    uncommitted.push([frame.readUInt32BE(0), page]);
    const endsCommit = frame.readUInt32BE(4) !== 0;
    if (endsCommit) for (const entry of uncommitted.splice(0)) pages.set(...entry);
  }
  return pages;
}

function checksum([first, second]: Checksum, bytes: Buffer, isBigEndian: boolean): Checksum {
  const word = (at: number): number => (isBigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at));
  for (let at = 0; at < bytes.length; at += 8) {
    first = (first + word(at) + second) >>> 0;
    second = (second + word(at + 4) + first) >>> 0;
  }
  return [first, second];
}

import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { PAGE_BYTES } from '../sqlite/file';

/** The layouts in this folder are those of https://www.sqlite.org/fileformat2.html. */

const FILE_MAGIC = 'SQLite format 3';
/** The first byte of a page of a table or an index. */
const TREE_PAGE_KINDS = [2, 5, 10, 13];
const PAGES_SAMPLED = 2000;
const LOG_HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;
/** Its last bit gives the byte order of the checksums. */
const LOG_MAGIC = 0x377f0682;

type Checksum = [number, number];

/** The pages of a SQLite file as of its last commit, read without SQLite, which stops at the first damaged one. */
export class Pages {
  readonly count: number;
  readonly pageBytes: number;
  private readonly handle: number;
  private readonly logged: Map<number, Buffer>;

  constructor(path: string) {
    this.logged = existsSync(`${path}-wal`) ? committedPages(readFileSync(`${path}-wal`)) : new Map();
    this.handle = openSync(path, 'r');
    const [loggedPage] = this.logged.values();
    this.pageBytes = loggedPage?.length ?? this.findPageBytes();
    const inFile = Math.ceil(fstatSync(this.handle).size / this.pageBytes);
    this.count = [...this.logged.keys()].reduce((highest, number) => Math.max(highest, number), inFile);
  }

  /** Pages count from 1. What cannot be read comes as zeros. */
  read(number: number): Buffer {
    return this.logged.get(number) ?? this.bytesAt((number - 1) * this.pageBytes, this.pageBytes);
  }

  /** The pages that are not in use, and may hold outdated rows. Gives nothing if their list is damaged. */
  free(): Set<number> | undefined {
    const header = this.read(1);
    if (!isFileHeader(header)) return undefined;
    const free = new Set<number>();
    let trunk = header.readUInt32BE(32);
    while (trunk !== 0 && !free.has(trunk)) {
      const page = this.read(trunk);
      free.add(trunk);
      const leaves = Math.min(page.readUInt32BE(4), this.pageBytes / 4 - 2);
      for (let index = 0; index < leaves; index++) free.add(page.readUInt32BE(8 + 4 * index));
      trunk = page.readUInt32BE(0);
    }
    return free.size === header.readUInt32BE(36) ? free : undefined;
  }

  close(): void {
    closeSync(this.handle);
  }

  private bytesAt(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    try {
      if (position >= 0) readSync(this.handle, bytes, 0, length, position);
    } catch {
      // A failing disk refuses some sectors, and gives the others.
    }
    return bytes;
  }

  /** Without its header, a file of small pages shows itself by the pages that begin halfway through large ones. */
  private findPageBytes(): number {
    const { current: small, ofVersion1: large } = PAGE_BYTES;
    const header = this.bytesAt(0, small);
    const stated = header.readUInt16BE(16);
    if (isFileHeader(header) && (stated === small || stated === large)) return stated;
    const pagesBeginningAt = (offset: number): number =>
      Array.from({ length: PAGES_SAMPLED }, (_, index) => this.bytesAt(index * large + offset, 1).readUInt8()).filter(
        (kind) => TREE_PAGE_KINDS.includes(kind),
      ).length;
    return pagesBeginningAt(small) > pagesBeginningAt(0) / 2 ? small : large;
  }
}

function isFileHeader(page: Buffer): boolean {
  return page.toString('latin1', 0, FILE_MAGIC.length) === FILE_MAGIC;
}

/** The write-ahead log's pages, up to the last commit before a frame whose checksum is wrong. */
function committedPages(log: Buffer): Map<number, Buffer> {
  const pages = new Map<number, Buffer>();
  if (log.length < LOG_HEADER_BYTES || (log.readUInt32BE(0) & ~1) !== LOG_MAGIC) return pages;
  const isBigEndian = log.readUInt32BE(0) !== LOG_MAGIC;
  const uncommitted: [number, Buffer][] = [];
  const frameBytes = FRAME_HEADER_BYTES + log.readUInt32BE(8);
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

import { crc32 } from 'node:zlib';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';
import { nextTurn } from '../../common/async';
import { checkLimit } from './limits';

/** Far more than a cell can hold. The parser keeps an unfinished tag or text, and reads it again with each chunk. */
const LONGEST_TOKEN = 1024 * 1024;
const DEEPEST = 100;
/** Node.js has them from 20.15. */
const HAS_CHECKSUMS = typeof crc32 === 'function';

/** Hears a part's XML. Names come without their prefixes. */
export interface XmlReader {
  open(name: string, attribute: (name: string) => string | undefined): void;
  text?(text: string): void;
  close?(name: string): void;
  /** The rest of the part is not needed. */
  isDone?(): boolean;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** A zip archive whose XML parts are read as they unpack, so that none is ever in memory whole. */
export class Archive {
  private unpacked = 0;

  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(file: Buffer): Promise<Archive> {
    const zip = await fromBufferPromise(file, { lazyEntries: true });
    checkLimit('parts', zip.entryCount);
    const entries = new Map<string, Entry>();
    for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
    return new Archive(zip, entries);
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  get isEncrypted(): boolean {
    return [...this.entries.values()].some((entry) => entry.isEncrypted());
  }

  async read(path: string, reader: XmlReader): Promise<void> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw new Error(`${path} is missing`);
    // The library fails a part as soon as it outgrows the size that it declares.
    checkLimit('bytes', this.unpacked + entry.uncompressedSize);

    let [pending, depth] = [0, 0];
    let attributes: () => Record<string, string>;
    let parsed: Record<string, string> | undefined;
    let decode: (text: string) => string;
    const attribute = (name: string): string | undefined => {
      const all = (parsed ??= attributes());
      const value = name.startsWith(':') ? all[Object.keys(all).find((key) => key.endsWith(name)) ?? ''] : all[name];
      return value && decode(value);
    };
    const { Parser } = await import('saxen');
    const parser = new Parser()
      .on('openTag', (name, getAttributes, decodeEntities) => {
        if (++depth > DEEPEST) throw new Error(`${path} is nested too deeply`);
        pending = 0;
        parsed = undefined;
        attributes = getAttributes;
        decode = decodeEntities;
        reader.open(localName(name), attribute);
      })
      .on('closeTag', (name) => {
        depth--;
        reader.close?.(localName(name));
      })
      .on('text', (text, decodeEntities) => reader.text?.(decodeEntities(text)))
      .on('cdata', (text) => reader.text?.(text));

    const decoder = new TextDecoder();
    let checksum = 0;
    for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      this.unpacked += chunk.length;
      pending += chunk.length;
      if (HAS_CHECKSUMS) checksum = crc32(chunk, checksum);
      if (pending > LONGEST_TOKEN) throw new Error(`${path} has a text that is too long for a cell`);
      parser.write(decoder.decode(chunk, { stream: true }));
      if (reader.isDone?.()) return;
      await nextTurn();
    }
    // One spoilt digit would be a stranger's number.
    if (HAS_CHECKSUMS && checksum !== entry.crc32) throw new Error(`${path} fails its checksum`);
    parser.end();
  }
}

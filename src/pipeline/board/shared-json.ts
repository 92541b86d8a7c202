import { promisify } from 'node:util';
import { constants, crc32, deflateRawSync, gzip } from 'node:zlib';
import { digest } from '../../common/digest';

const pack = promisify(gzip);
/** Ends on a whole byte and leaves the stream open, so that more can follow. */
const LEFT_OPEN = { finishFlush: constants.Z_SYNC_FLUSH };

/** An answer that is ready to be sent. */
export interface Prepared {
  tag: string;
  plain(): Buffer;
  gzipped(): Promise<Buffer>;
  /** Its length in bytes before compression. */
  size: number;
}

/** An object that many are sent. It is serialised and compressed once, and each reader's own fields are added at its end. */
export class SharedJson {
  readonly tag: string;
  /** Without the closing brace. */
  private readonly head: Buffer;
  private packed?: Promise<{ bytes: Buffer; checksum: number }>;

  /** `value` has at least one field. */
  constructor(value: object) {
    const json = JSON.stringify(value);
    this.tag = digest(json);
    this.head = Buffer.from(json.slice(0, -1));
  }

  with(own: object): Prepared {
    const fields = JSON.stringify(own).slice(1);
    const tail = Buffer.from(fields === '}' ? fields : `,${fields}`);
    const plain = (): Buffer => Buffer.concat([this.head, tail]);
    return {
      tag: digest(this.tag, fields),
      size: this.head.length + tail.length,
      plain,
      // Node.js has `crc32` from 20.15 on.
      gzipped: () => (typeof crc32 === 'function' ? this.gzippedWith(tail) : pack(plain())),
    };
  }

  private async gzippedWith(tail: Buffer): Promise<Buffer> {
    const { head } = this;
    this.packed ??= pack(head, LEFT_OPEN).then((bytes) => ({ bytes, checksum: crc32(head) }));
    const { bytes, checksum } = await this.packed;
    // A gzip stream ends with the checksum and the length of all that it holds.
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(crc32(tail, checksum));
    trailer.writeUInt32LE(head.length + tail.length, 4);
    return Buffer.concat([bytes, deflateRawSync(tail), trailer]);
  }
}

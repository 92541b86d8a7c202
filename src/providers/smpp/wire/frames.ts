import { HEADER_LENGTH, LONGEST_FRAME } from './protocol';

const LENGTH_FIELD = 4;

/** Cuts a byte stream into PDUs, however it is chunked. */
export class FrameReader {
  private held: Buffer[] = [];
  private heldLength = 0;
  private needed = LENGTH_FIELD;

  constructor(private readonly onFrame: (frame: Buffer) => void) {}

  /** Gives false at an impossible length, after which nothing more of the stream can be read. */
  push(chunk: Buffer): boolean {
    this.held.push(chunk);
    this.heldLength += chunk.length;
    if (this.heldLength < this.needed) return true;

    const bytes = this.held.length === 1 ? chunk : Buffer.concat(this.held, this.heldLength);
    let at = 0;
    this.needed = LENGTH_FIELD;
    while (bytes.length - at >= LENGTH_FIELD) {
      const length = bytes.readUInt32BE(at);
      if (length < HEADER_LENGTH || length > LONGEST_FRAME) return false;
      if (bytes.length - at < length) {
        this.needed = length;
        break;
      }
      this.onFrame(bytes.subarray(at, at + length));
      at += length;
    }
    this.heldLength = bytes.length - at;
    this.held = this.heldLength > 0 ? [bytes.subarray(at)] : [];
    return true;
  }
}

export const commandOf = (frame: Buffer): number => frame.readUInt32BE(4);
export const statusOf = (frame: Buffer): number => frame.readUInt32BE(8);
export const sequenceOf = (frame: Buffer): number => frame.readUInt32BE(12);

/** The text up to a NUL or the end. The package's reader would drop each byte's top bit. */
export function readCString(bytes: Buffer, start: number = 0): string {
  let end = start;
  while (end < bytes.length && bytes[end] !== 0) end++;
  return bytes.toString('latin1', start, end);
}

/** A PDU that is all header, or whose body is `emptyFields` empty strings. */
export function bareFrame(command: number, status: number, sequence: number, emptyFields: number = 0): Buffer {
  const frame = Buffer.allocUnsafe(HEADER_LENGTH + emptyFields).fill(0, HEADER_LENGTH);
  frame.writeUInt32BE(frame.length, 0);
  frame.writeUInt32BE(command, 4);
  frame.writeUInt32BE(status, 8);
  frame.writeUInt32BE(sequence, 12);
  return frame;
}

import { isUtf8 } from 'node:buffer';
import { decode } from 'iconv-lite';
import { codePageOf } from './code-pages';
import { ListError } from './list-error';
import { readWestern } from './western';

const BYTE_ORDER_MARKS = {
  fffe0000: 'utf-32le',
  '0000feff': 'utf-32be',
  fffe: 'utf-16le',
  feff: 'utf-16be',
  efbbbf: 'utf-8',
};
const SAMPLE_BYTES = 1000;
const LOST = /[\ufffd\0]/;
/** A vCard may break a long line in the middle of a UTF-8 character. */
const FOLD_IN_CHARACTER = /(\r?\n[ \t])([\x80-\xbf]+)/g;

export interface Decoding {
  /** `auto`, or the code page of a file that is not Unicode. */
  encoding: string;
  country: string;
}

/** Gives a file's text, with plain line feeds. Throws `ListError`. */
export function decodeFile(file: Buffer | string, options: Decoding): string {
  const decoded = typeof file === 'string' ? file : decodeBytes(file, options);
  // MS-DOS ends a file with a control character.
  const text = decoded
    .replaceAll('\ufeff', '')
    .replaceAll('\x1a', '')
    .replace(/\r+\n?/g, toLineFeeds);
  const lost = text.search(LOST);
  if (lost < 0) return text.normalize('NFC');
  const remedy =
    typeof file === 'string'
      ? 'The file was read as text in the wrong encoding. Let the node that reads it give a single Buffer.'
      : 'Save the list as "CSV UTF-8".';
  throw new ListError(`Line ${lineAt(text, lost)} has characters that cannot be read. ${remedy}`);
}

/** A file that was converted twice has two carriage returns before each line feed. */
function toLineFeeds(ending: string): string {
  return ending.endsWith('\n') ? '\n' : '\n'.repeat(ending.length);
}

function decodeBytes(bytes: Buffer, { encoding, country }: Decoding): string {
  const start = bytes.toString('hex', 0, 4);
  if (!isUtf8(bytes) && bytes.subarray(0, SAMPLE_BYTES).includes('BEGIN:VCARD')) {
    const mended = Buffer.from(bytes.toString('latin1').replace(FOLD_IN_CHARACTER, '$2$1'), 'latin1');
    if (isUtf8(mended)) return mended.toString();
  }
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([mark]) => start.startsWith(mark))?.[1];
  const known = marked ?? unmarkedUnicode(bytes) ?? (encoding === 'auto' ? codePageOf(country) : encoding);
  return known ? decode(bytes, known) : decodeWestern(bytes);
}

/** In UTF-16, each digit and separator has a zero byte on the same side. */
function unmarkedUnicode(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zerosAt = (side: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  if (zerosAt(1) > sample.length / 8) return 'utf-16le';
  if (zerosAt(0) > sample.length / 8) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

function decodeWestern(bytes: Buffer): string {
  const { text, doubtAt } = readWestern(bytes);
  if (doubtAt === undefined) return text;
  throw new ListError(
    `Line ${lineAt(text, doubtAt)} is neither UTF-8 nor Western European text that can be read in only one way. Save the list as "CSV UTF-8", or choose its "Encoding" on the node.`,
  );
}

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split(/\r*\n|\r/).length;
}

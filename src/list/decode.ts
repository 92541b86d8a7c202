import { isUtf8 } from 'node:buffer';
import { decode } from 'iconv-lite';
import { quote } from '../common/errors';
import { codePageOf, WESTERN } from './code-pages';
import { ListError } from './list-error';

/** The first bytes of an .xlsx, .ods or .numbers file, and of an .xls file, also when they were read as UTF-8. */
const WORKBOOKS = ['504b0304', 'd0cf11e0', 'efbfbdefbfbd11'];
const BYTE_ORDER_MARKS = {
  fffe0000: 'utf-32le',
  '0000feff': 'utf-32be',
  fffe: 'utf-16le',
  feff: 'utf-16be',
  efbbbf: 'utf-8',
};
const SAMPLE_BYTES = 1000;
const LOST = /[\ufffd\0]/;
const NOT_ASCII = /[^\0-\x7f]/g;

/** What Western text hardly has, unless it is read in the wrong code page. */
const ODDITY = new RegExp(
  [
    /[\ufffd\x80-\x9f\u2500-\u259f]/,
    // Another alphabet, or UTF-8.
    /[^\0-\x7f]{3}|[ÂÃ][\xa0-\xbf]/,
    // A capital or a symbol inside a word.
    /(?<=\p{Ll})[^\0-\x7f\p{Ll}’”»…€°ºª®™²·´–—\xa0]/u,
    /(?<=\p{Lu})[^\0-\x7f\p{L}’´·](?=\p{Ll})/u,
    /(?<=\p{Ll})(?:[–—\xa0”…]|’(?!(?:s|t|d|m|ll|re|ve)\b)(?<=\p{L}{3}’))(?=\p{Ll})/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gu',
);
/** A real list has the odd stray symbol. */
const LETTERS_PER_ODDITY = 10;

export interface Decoding {
  /** `auto`, or the code page of a file that is not Unicode. */
  encoding: string;
  country: string;
}

/** Gives a file's text, with plain line feeds. Throws `ListError`. */
export function decodeFile(file: unknown, options: Decoding): string {
  if (typeof file !== 'string' && !(file instanceof Uint8Array)) {
    throw new ListError(`msg.payload is ${quote(file)}, not a file. Give the CSV file as a Buffer or as text.`);
  }
  const start = Buffer.from(file.slice(0, 8)).toString('hex');
  if (WORKBOOKS.some((signature) => start.startsWith(signature))) {
    throw new ListError(
      'The file is a workbook, such as .xlsx. Open it in your spreadsheet program and save it as CSV.',
    );
  }
  const decoded = typeof file === 'string' ? file : decodeBytes(Buffer.from(file), start, options);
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

function decodeBytes(bytes: Buffer, start: string, { encoding, country }: Decoding): string {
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
  const readings = WESTERN.map((codePage) => {
    const text = decode(bytes, codePage);
    return { text, oddities: text.match(ODDITY)?.length ?? 0 };
  });
  const { text, oddities } = readings.reduce((best, other) => (other.oddities < best.oddities ? other : best));
  if (oddities * LETTERS_PER_ODDITY <= (text.match(NOT_ASCII)?.length ?? 0)) return text;
  throw new ListError(
    `Line ${lineAt(text, text.search(ODDITY))} is neither UTF-8 nor Western European text. Save the list as "CSV UTF-8", or choose its "Encoding" on the node.`,
  );
}

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split(/\r*\n|\r/).length;
}

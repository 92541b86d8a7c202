/** The GSM 03.38 default alphabet and its extension table, one septet per byte. */

export const ESCAPE = 0x1b;

const BASIC =
  '@£$¥èéùìòÇ\nØø\rÅå' +
  'Δ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ' +
  ' !"#¤%&\'()*+,-./' +
  '0123456789:;<=>?' +
  '¡ABCDEFGHIJKLMNO' +
  'PQRSTUVWXYZÄÖÑÜ§' +
  '¿abcdefghijklmno' +
  'pqrstuvwxyzäöñüà';

const EXTENSION = new Map<number, string>([
  [0x0a, '\f'],
  [0x14, '^'],
  [0x28, '{'],
  [0x29, '}'],
  [0x2f, '\\'],
  [0x3c, '['],
  [0x3d, '~'],
  [0x3e, ']'],
  [0x40, '|'],
  [0x65, '€'],
]);

const EXTENDED = 0x100;
const ABSENT = -1;

/** By UTF-16 unit: the septet, with EXTENDED added where an escape goes before it. */
const CODES = new Int16Array('€'.charCodeAt(0) + 1).fill(ABSENT);
for (let septet = 0; septet < BASIC.length; septet++) if (septet !== ESCAPE) CODES[BASIC.charCodeAt(septet)] = septet;
for (const [septet, character] of EXTENSION) CODES[character.charCodeAt(0)] = septet + EXTENDED;

/** Septets that a UTF-16 unit takes: 1, 2, or 0 when GSM does not have it. */
export function septetsOf(unit: number): number {
  const code = CODES[unit] ?? ABSENT;
  if (code === ABSENT) return 0;
  return code >= EXTENDED ? 2 : 1;
}

/** The length in septets, or undefined when a character is outside GSM. */
export function gsmLength(text: string): number | undefined {
  let length = 0;
  for (let index = 0; index < text.length; index++) {
    const septets = septetsOf(text.charCodeAt(index));
    if (septets === 0) return undefined;
    length += septets;
  }
  return length;
}

export function isGsm(text: string): boolean {
  return gsmLength(text) !== undefined;
}

/** The distinct characters that GSM does not have, in order of appearance. */
export function outsideGsm(text: string): string[] {
  return [...new Set(text)].filter((character) => !isGsm(character));
}

export function encodeGsm(text: string): Uint8Array {
  const length = gsmLength(text);
  if (length === undefined) throw new RangeError('The text has characters outside the GSM alphabet');
  const septets = new Uint8Array(length);
  let at = 0;
  for (let index = 0; index < text.length; index++) {
    const code = CODES[text.charCodeAt(index)] ?? 0;
    if (code >= EXTENDED) septets[at++] = ESCAPE;
    septets[at++] = code & 0x7f;
  }
  return septets;
}

/** Tables that replace the default ones. Each has a character for every septet, and a space for an unused one. */
export interface GsmTables {
  basic?: string;
  extension?: string;
}

/** An unknown escape reads as its second code, a dangling one as a space, and a byte above 0x7F as U+FFFD. */
export function decodeGsm(septets: Uint8Array, { basic = BASIC, extension }: GsmTables = {}): string {
  const extended = (septet: number): string | undefined => {
    if (!extension) return EXTENSION.get(septet);
    return extension[septet] === ' ' ? undefined : extension[septet];
  };
  let text = '';
  let escaped = false;
  for (const septet of septets) {
    if (septet === ESCAPE) {
      if (escaped) text += ' ';
      escaped = !escaped;
      continue;
    }
    text += (escaped ? extended(septet) : undefined) ?? basic[septet] ?? '\ufffd';
    escaped = false;
  }
  return escaped ? `${text} ` : text;
}

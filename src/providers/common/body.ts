import { type Element, xml2js } from 'xml-js';
import { messageOf, SmsError } from '../../common/errors';
import { MOST_ENTRIES, MOST_VALUES, TooMuch } from './bounds';

/** Reading what providers send: bytes to text, and text to JSON, XML or form fields. All throw only SmsError. */

const MAX_DEPTH = 64;
/** XML takes far more memory to parse than JSON. */
const LONGEST_XML = 5 * 1024 * 1024;
const MOST_XML_VALUES = MOST_VALUES / 4;
const UTF8_MARK = '\xef\xbb\xbf';

const unreadable = (why: string): SmsError => new SmsError('provider_error', why);

/** Goes by a byte-order mark, then by the content: valid UTF-8 is UTF-8, and the rest is the declared or Western set. */
export function decodeBody(bytes: Uint8Array, contentType: string = ''): string {
  const wide = wideEncodingOf(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const prolog = Buffer.from(bytes.subarray(0, 100)).toString('latin1');
    const declared = /(?:charset|encoding)=["']?(?!utf)([a-z][\w-]+)/i.exec(`${contentType} ${prolog}`)?.[1];
    const unmarked = prolog.startsWith(UTF8_MARK) ? bytes.subarray(UTF8_MARK.length) : bytes;
    return declared ? decodeLegacy(unmarked, declared) : decodeUndeclared(unmarked);
  }
}

/** UTF-16 shows by its mark, or by the zeros beside the ASCII that every format starts with. */
function wideEncodingOf(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  if (bytes.length < 4) return undefined;
  if (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) return 'utf-16le';
  return !bytes[0] && bytes[1] && !bytes[2] && bytes[3] ? 'utf-16be' : undefined;
}

/** For bytes that are not valid UTF-8. One stray byte, as of a character cut in two, must not garble the others. */
function decodeUndeclared(bytes: Uint8Array): string {
  const text = new TextDecoder().decode(bytes);
  let [whole, stray] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    if (text.charAt(at) === '\ufffd') stray++;
    else if (text.charCodeAt(at) > 0x7f) whole++;
  }
  return whole >= stray ? text : decodeLegacy(bytes);
}

/** Windows-1252 in 0x80-0x9F, where Node.js 20 decodes that label as plain Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function decodeLegacy(bytes: Uint8Array, label: string = 'windows-1252'): string {
  try {
    const decoder = new TextDecoder(label);
    if (decoder.encoding !== 'windows-1252') return decoder.decode(bytes);
  } catch {
    // A label that nobody knows: fall through to the Western set.
  }
  const wide = Buffer.alloc(bytes.length * 2);
  bytes.forEach((byte, at) => wide.writeUInt16LE(WINDOWS_1252.charCodeAt(byte - 0x80) || byte, at * 2));
  return wide.toString('utf16le');
}

/** A web page, or a piece of one, as from a portal or a wrong base URL. */
export function isHtml(text: string): boolean {
  const start = text.slice(0, 2000).replace(/<\?xml[^>]*>|<!--.*?-->/gs, '');
  return /^\s*<(!doctype html|html|head|body|h1|title|meta|script)\b/i.test(start);
}

/** Says so when a provider's answer is empty or a web page. */
export function refuseEmptyOrHtml(text: string): void {
  if (text.trim() === '') throw unreadable('The body is empty.');
  if (isHtml(text)) throw unreadable('The body is an HTML page. Check the base URL and any proxy in between.');
}

/** Like JSON.parse, but whole numbers of 16 digits or more become strings, so that no id is rounded. */
export function parseJson(text: string): unknown {
  refuseEmptyOrHtml(text);
  const guarded = guardJson(text);
  try {
    return JSON.parse(guarded);
  } catch {
    // The parser's own message quotes the body, which may hold a secret.
    throw unreadable('The body is not valid JSON.');
  }
}

const FIRST_COUNT = { '[': 1, '{': -Infinity };

/** Strings are passed over with `indexOf`, which leaves few characters to look at. */
function guardJson(text: string): string {
  let guarded = '';
  let copied = 0;
  let values = 0;
  // How many entries each open list has so far. An object's members are not entries.
  const open: number[] = [];
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === '"') at = endOfString(text, at) - 1;
    else if (character === ']' || character === '}') open.pop();
    else if (character === '[' || character === '{' || character === ',') {
      const entries = character === ',' ? (open.pop() ?? 0) + 1 : FIRST_COUNT[character];
      if (open.push(entries) > MAX_DEPTH) throw unreadable(`The JSON is nested more than ${MAX_DEPTH} levels deep.`);
      if (entries > MOST_ENTRIES) throw new TooMuch(MOST_ENTRIES, 'entries');
      if (++values > MOST_VALUES) throw new TooMuch(MOST_VALUES, 'values');
    } else if (character === '-' || (character >= '0' && character <= '9')) {
      const end = endOfNumber(text, at);
      if (end - at >= 16 && /^-?\d+$/.test(text.slice(at, end))) {
        guarded += `${text.slice(copied, at)}"${text.slice(at, end)}"`;
        copied = end;
      }
      at = end - 1;
    }
  }
  return guarded + text.slice(copied);
}

function endOfNumber(text: string, start: number): number {
  let end = start + 1;
  while (end < text.length && '0123456789.eE+-'.includes(text.charAt(end))) end++;
  return end;
}

function endOfString(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text[at - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return at + 1;
  }
  return text.length;
}

/** An element with children is an object, a repeated name an array, and a leaf always a string. */
export type XmlValue = string | XmlValue[] | { [name: string]: XmlValue };

export function parseXml(text: string): { root: string; value: XmlValue } {
  refuseEmptyOrHtml(text);
  const [root, ...others] = (readDocument(text.trim()).elements ?? []).filter(({ type }) => type === 'element');
  if (!root?.name || others.length > 0) throw unreadable('The body is not valid XML: it needs one root element.');
  // The parser passes over a missing end tag, and leaves only this trace of it.
  if ('parent' in root) throw unreadable('The body is not valid XML: it is cut short.');
  return { root: root.name, value: valueOf(root) };
}

/** An element while it is open. */
interface Nested {
  parent?: Nested;
}

function readDocument(text: string): Element {
  // The parser would build an error for every character of plain text.
  if (!text.startsWith('<') || !text.endsWith('>')) throw unreadable('The body is not valid XML.');
  if (text.length > LONGEST_XML) throw new TooMuch(LONGEST_XML, 'characters of XML');
  // Each element, comment and attribute becomes an object.
  const starts = /<(?!\/)|=\s*["']/g;
  for (let values = 1; starts.test(text); values++) {
    if (values > MOST_XML_VALUES) throw new TooMuch(MOST_XML_VALUES, 'values');
  }
  const doctypeFn = (): never => {
    throw unreadable('The XML has a DTD, which is not accepted.');
  };
  // Depth is checked while parsing, since each open element costs the parser most of a kilobyte.
  const elementNameFn = (name: string, parent: unknown): string => {
    let depth = 0;
    for (let above = parent as Nested | undefined; above; above = above.parent) depth++;
    if (depth > MAX_DEPTH) throw unreadable(`The XML is nested more than ${MAX_DEPTH} levels deep.`);
    return name;
  };
  try {
    // XML reads every line ending as a line feed, which this parser leaves undone.
    return xml2js(text.replace(/\r\n?/g, '\n'), {
      captureSpacesBetweenElements: true,
      doctypeFn,
      elementNameFn,
    }) as Element;
  } catch (error) {
    if (error instanceof SmsError) throw error;
    // What follows a colon is quoted from the body, which may hold a secret.
    throw unreadable(`The body is not valid XML: ${messageOf(error).split(/[:.\n]/)[0]}.`);
  } finally {
    // The library holds on to its last document until it is given another.
    xml2js('');
  }
}

function valueOf({ elements = [] }: Element): XmlValue {
  const children = new Map<string, XmlValue[]>();
  for (const child of elements) {
    if (child.type !== 'element' || !child.name) continue;
    if (!children.has(child.name)) children.set(child.name, []);
    const entries = children.get(child.name)?.push(valueOf(child)) ?? 0;
    if (entries > MOST_ENTRIES) throw new TooMuch(MOST_ENTRIES, 'entries');
  }
  if (children.size === 0) return elements.map((node) => String(node.text ?? node.cdata ?? '')).join('');
  return Object.fromEntries(
    [...children].map(([name, values]) => [name, values.length > 1 ? values : (values[0] ?? '')]),
  );
}

/** Form or query fields as bytes, since some providers percent-encode text that is not UTF-8. The first of a name wins. */
export function parseFormBytes(form: string | Buffer): Map<string, Buffer> {
  const source = Buffer.from(typeof form !== 'string' && wideEncodingOf(form) ? decodeBody(form) : form).toString(
    'latin1',
  );
  const fields = new Map<string, Buffer>();
  const pairs = source.replace(/^\xef\xbb\xbf/, '').split('&', MOST_ENTRIES + 1);
  if (pairs.length > MOST_ENTRIES) throw new TooMuch(MOST_ENTRIES, 'fields');
  for (const pair of pairs) {
    const trimmed = pair.replace(/\r?\n$/, '');
    const equals = trimmed.includes('=') ? trimmed.indexOf('=') : trimmed.length;
    const name = unescapeBytes(trimmed.slice(0, equals)).toString().trim();
    if (name && !fields.has(name)) fields.set(name, unescapeBytes(trimmed.slice(equals + 1)));
  }
  return fields;
}

/** In place, since a replacement would hold all its matches at once. */
function unescapeBytes(latin1: string): Buffer {
  const bytes = Buffer.from(latin1, 'latin1');
  let length = 0;
  for (let at = 0; at < latin1.length; at++) {
    const hex = latin1[at] === '%' ? latin1.slice(at + 1, at + 3) : '';
    if (hex && /^[0-9a-f]{2}$/i.test(hex)) {
      bytes[length++] = parseInt(hex, 16);
      at += 2;
    } else bytes[length++] = latin1[at] === '+' ? 0x20 : latin1.charCodeAt(at);
  }
  return bytes.subarray(0, length);
}

/** One form value as text: UTF-8 if it mostly is, else the Western set. */
export function decodeField(bytes: Buffer): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return decodeUndeclared(bytes);
  }
}

/** Form-decodes one value. */
export function unescapeField(text: string): string {
  return decodeField(unescapeBytes(Buffer.from(text).toString('latin1')));
}

/** The fields of a webhook call as bytes, from its query and its form body. The body wins. */
export function pushFieldBytes({ query, body }: { query: string; body: Buffer }): Map<string, Buffer> {
  return new Map([...parseFormBytes(query), ...parseFormBytes(body)]);
}

export function pushFields(request: { query: string; body: Buffer }): Record<string, string> {
  return Object.fromEntries([...pushFieldBytes(request)].map(([name, bytes]) => [name, decodeField(bytes)]));
}

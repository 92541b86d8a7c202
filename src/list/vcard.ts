import { decode, encodingExists } from 'iconv-lite';
import { nextTurn } from '../common/async';
import type { ListRecord, Table } from './table';

const HEADINGS = ['Name', 'First Name', 'Last Name', 'Organization', 'Email', 'Categories', 'Phone'];
const LINES_PER_TURN = 2000;
/** `item1.TEL;TYPE="cell,voice":+41793026727`, whose group ties it to a label. */
const HEAD = /^(?:([\w-]+)\.)?([\w-]+)((?:[^":]|"[^"]*"){0,500}):/;
const QUOTED_PRINTABLE = /^[^:]*quoted-printable/i;
/** The parameters that do not say what kind of number it is. */
const NO_LABEL = /;(?!type=|pref=1\b)[\w-]+=[^;]*/gi;

interface Property {
  group?: string;
  name: string;
  parameters: string;
  value: string;
}

export const isVcard = (text: string): boolean => /^\s*BEGIN:VCARD/i.test(text);

/** A file of vCards, of version 2.1, 3 or 4, as a table with a row for each. */
export function openVcards(text: string): Table {
  return {
    headerLine: 0,
    headings: HEADINGS,
    phoneColumn: HEADINGS.indexOf('Phone'),
    read: (take) => read(text, take),
  };
}

async function read(text: string, take: (record: ListRecord) => void): Promise<void> {
  let card: { line: number; properties: Property[] } | undefined;
  let count = 0;
  const end = (fault?: string): void => {
    if (card) take({ ...recordOf(card.line, card.properties), fault });
    card = undefined;
  };
  const cutOff = 'Its card has no end, so it may be cut off. Export the contacts again.';
  for (const { line, content } of unfolded(text)) {
    if (++count % LINES_PER_TURN === 0) await nextTurn();
    const property = propertyOf(content);
    if (property?.name === 'BEGIN') {
      end(cutOff);
      card = { line, properties: [] };
    } else if (property?.name === 'END') end();
    else if (property) card?.properties.push(property);
  }
  end(cutOff);
}

/** A long line goes on after a space, or in quoted-printable text after `=`. */
function* unfolded(text: string): Generator<{ line: number; content: string }> {
  const lines = text.split('\n');
  for (let next = 0; next < lines.length;) {
    const line = next + 1;
    let last = lines[next++] ?? '';
    const isPrintable = QUOTED_PRINTABLE.test(last);
    let content = '';
    for (; next < lines.length; next++) {
      const following = lines[next] ?? '';
      const isSoftBreak = isPrintable && last.endsWith('=');
      if (!isSoftBreak && !/^[ \t]/.test(following)) break;
      content += isSoftBreak ? last.slice(0, -1) : last;
      last = isSoftBreak ? following : following.slice(1);
    }
    yield { line, content: content + last };
  }
}

function propertyOf(content: string): Property | undefined {
  const [head, group, name, parameters = ''] = HEAD.exec(content) ?? [];
  if (!head || !name) return undefined;
  const value = content.slice(head.length);
  const isPrintable = QUOTED_PRINTABLE.test(parameters);
  return { group, name: name.toUpperCase(), parameters, value: isPrintable ? fromPrintable(value, parameters) : value };
}

function fromPrintable(value: string, parameters: string): string {
  const charset = /charset=([\w-]+)/i.exec(parameters)?.[1] ?? '';
  const bytes = value.replace(/=([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return decode(Buffer.from(bytes, 'latin1'), encodingExists(charset) ? charset : 'utf-8').normalize('NFC');
}

const unescaped = (value: string): string =>
  value.replace(/\\(.)/g, (_, sign: string) => (sign.toLowerCase() === 'n' ? '\n' : sign)).trim();

/** A `tel:` address may keep its country code apart. */
function numberIn(value: string): string {
  const number = value.replace(/^tel:|;.*/gi, '');
  const context = /;phone-context=(\+[\d.-]+)/i.exec(value)?.[1] ?? '';
  return number.startsWith('+') ? number : context + number;
}

function recordOf(line: number, properties: Property[]): ListRecord {
  const valueOf = (wanted: string, inGroup?: string): string =>
    properties.find(({ name, group }) => name === wanted && (!inGroup || group === inGroup))?.value ?? '';
  const partsOf = (name: string): string[] =>
    valueOf(name)
      .split(/(?<!\\);/)
      .map(unescaped);
  const [last = '', first = ''] = partsOf('N');
  const [organization = ''] = partsOf('ORG');
  const phones = properties
    .filter(({ name }) => name === 'TEL')
    .map(({ group, parameters, value }) => ({
      typed: numberIn(unescaped(value)),
      label: `${parameters.replace(NO_LABEL, '')} ${group ? valueOf('X-ABLABEL', group) : ''}`,
    }));
  const name = unescaped(valueOf('FN')) || `${first} ${last}`.trim() || organization;
  const others = ['EMAIL', 'CATEGORIES'].map((each) => unescaped(valueOf(each)));
  return {
    line,
    cells: [name, first, last, organization, ...others, phones.map(({ typed }) => typed).join(', ')],
    phones,
  };
}

import { unescapeField } from '../common/body';
import { MOST_VALUES, TooMuch } from '../common/bounds';

/** SMStrend's answers: `OK|field|field`, `OK;row;row` or `KO|code|text`, with every field form-encoded. */

export type Row = string[];

export interface Success {
  ok: true;
  /** What follows `OK` in its own row. */
  fields: Row;
  rows: Row[];
}

export interface Denial {
  ok: false;
  code: string;
  text: string;
}

/** Undefined when the text is not an answer of SMStrend's. */
export function parseReply(body: string): Success | Denial | undefined {
  if (!/^\s*(OK|KO)\s*([|;]|$)/.test(body)) return undefined;
  if (body.split(/[;|]/, MOST_VALUES + 1).length > MOST_VALUES) throw new TooMuch(MOST_VALUES, 'values');
  const [[word, ...fields] = [], ...rows] = body
    .split(';')
    .filter((row) => row.trim() !== '')
    .map((row) => row.split('|').map((field) => unescapeField(field.trim())));
  if (word === 'OK') return { ok: true, fields, rows };
  const [code = '', ...text] = fields;
  return { ok: false, code: code || 'KO', text: text.join('|') };
}

/** Names a row's fields. Empty ones are left out, and extra ones ignored. */
export function nameFields<const Name extends string>(row: Row, names: readonly Name[]): Partial<Record<Name, string>> {
  const entries = names.map((name, index) => [name, row[index]]).filter(([, value]) => value);
  return Object.fromEntries(entries) as Partial<Record<Name, string>>;
}

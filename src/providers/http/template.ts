import { quote } from '../../common/errors';
import { badSetting } from './syntax';

/** Text with `{{placeholders}}`. It is parsed once and filled in once, so a value is never read as a template. */

export const ACCOUNT_PLACEHOLDERS = ['username', 'password', 'basic'] as const;
const MESSAGE_PLACEHOLDERS = [
  'to',
  'toDigits',
  'from',
  'text',
  'textBytes',
  'id',
  'reportUrl',
  'validityMinutes',
  'validitySeconds',
  'validUntil',
] as const;
/** These have no text of their own, and only choose. */
const CONDITIONS = ['unicode', 'flash'] as const;
const PLACEHOLDERS = [...MESSAGE_PLACEHOLDERS, ...ACCOUNT_PLACEHOLDERS, ...CONDITIONS];

export type Placeholder = (typeof PLACEHOLDERS)[number];

/** An absent or empty value is no value. */
export type Values = Partial<Record<Placeholder, string | Uint8Array>>;

export interface Slot {
  name: Placeholder;
  /** From `{{name?one:other}}`: what stands here with a value, and without one. */
  choice?: [string, string];
  /** From `{{name|number}}`: JSON gets it without quotes. */
  isNumber?: boolean;
}

export type Template = readonly (string | Slot)[];

export function parseTemplate(setting: string, text: string): Template {
  return text.split(/\{\{([^{}]*)\}\}/).map((piece, index) => {
    if (index % 2 === 1) return parseSlot(setting, piece);
    if (piece.includes('{{')) throw badSetting(setting, 'unclosed');
    return piece;
  });
}

function parseSlot(setting: string, text: string): Slot {
  const [, given = '', one, other = ''] = /^([^?]*)(?:\?([^:]*)(?::(.*))?)?$/s.exec(text) ?? [];
  const numeric = /^\s*(validity(?:minutes|seconds))\s*\|\s*number\s*$/i.exec(given)?.[1];
  const name = PLACEHOLDERS.find((known) => known.toLowerCase() === (numeric ?? given).trim().toLowerCase());
  if (!name) {
    throw badSetting(setting, 'unknownPlaceholder', { given: quote(given), known: PLACEHOLDERS.join(', ') });
  }
  if (one !== undefined) return { name, choice: [one.trim(), other.trim()] };
  if (CONDITIONS.some((condition) => condition === name)) {
    throw badSetting(setting, 'noChoice', { name });
  }
  return { name, isNumber: numeric !== undefined };
}

export function slotsOf(templates: readonly Template[]): Slot[] {
  return templates.flat().filter((piece) => typeof piece !== 'string');
}

/** Whether one of these values itself goes into a template, which it does not where it only chooses. */
export function carries(templates: readonly Template[], ...names: Placeholder[]): boolean {
  return slotsOf(templates).some(({ name, choice }) => !choice && names.includes(name));
}

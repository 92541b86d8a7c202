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
] as const;
/** These have no text of their own, and only choose. */
const CONDITIONS = ['unicode', 'flash'] as const;
const PLACEHOLDERS = [...MESSAGE_PLACEHOLDERS, ...ACCOUNT_PLACEHOLDERS, ...CONDITIONS];

export type Placeholder = (typeof PLACEHOLDERS)[number];

/** An absent or empty value is no value. */
export type Values = Partial<Record<Placeholder, string | Uint8Array>>;

interface Slot {
  name: Placeholder;
  /** From `{{name?one:other}}`: what stands here with a value, and without one. */
  choice?: [string, string];
}

export type Template = readonly (string | Slot)[];

export function parseTemplate(setting: string, text: string): Template {
  return text.split(/\{\{([^{}]*)\}\}/).map((piece, index) => {
    if (index % 2 === 1) return parseSlot(setting, piece);
    if (piece.includes('{{')) throw badSetting(setting, 'has a {{ that is not closed. End each placeholder with }}');
    return piece;
  });
}

function parseSlot(setting: string, text: string): Slot {
  const [, given = '', one, other = ''] = /^([^?]*)(?:\?([^:]*)(?::(.*))?)?$/s.exec(text) ?? [];
  const name = PLACEHOLDERS.find((known) => known.toLowerCase() === given.trim().toLowerCase());
  if (!name) {
    throw badSetting(setting, `has the unknown placeholder ${quote(given)}. Use one of ${PLACEHOLDERS.join(', ')}`);
  }
  if (one !== undefined) return { name, choice: [one.trim(), other.trim()] };
  if (CONDITIONS.some((condition) => condition === name)) {
    throw badSetting(setting, `has {{${name}}} without its two values. Write it like {{${name}?1:0}}`);
  }
  return { name };
}

export function slotsOf(templates: readonly Template[]): Slot[] {
  return templates.flat().filter((piece) => typeof piece !== 'string');
}

/** Whether one of these values itself goes into a template, which it does not where it only chooses. */
export function carries(templates: readonly Template[], ...names: Placeholder[]): boolean {
  return slotsOf(templates).some(({ name, choice }) => !choice && names.includes(name));
}

/** Empty when the slot has no value. */
export function fillSlot({ name, choice }: Slot, values: Values): Buffer {
  const value = values[name] ?? '';
  return Buffer.from(choice ? choice[value.length > 0 ? 0 : 1] : value);
}

/** Gives bytes, since `textBytes` need not be UTF-8, or undefined when a placeholder has no value. */
export function fill(template: Template, values: Values): Buffer | undefined {
  const pieces: Buffer[] = [];
  for (const piece of template) {
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : fillSlot(piece, values);
    if (bytes.length === 0 && typeof piece !== 'string') return undefined;
    pieces.push(bytes);
  }
  return Buffer.concat(pieces);
}

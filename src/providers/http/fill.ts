import type { JsonTemplate } from './json-template';
import type { Slot, Template, Values } from './template';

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

/** A string that has no value is undefined, which `JSON.stringify` leaves out of an object. */
export function fillJson(json: JsonTemplate, values: Values): unknown {
  if ('text' in json) {
    const text = fill(json.text, values)?.toString();
    const [only, ...others] = json.text.filter((piece) => piece !== '');
    return text && typeof only === 'object' && only.isNumber && others.length === 0 ? Number(text) : text;
  }
  if ('items' in json) return json.items.map((item) => fillJson(item, values)).filter((item) => item !== undefined);
  if ('constant' in json) return json.constant;
  return Object.fromEntries(json.members.map(([name, member]) => [name, fillJson(member, values)]));
}

import { isPlainObject } from '../../message/options';

/** Picking fields out of a provider's parsed answer, where any may be missing or of another type. */

export function objectOf(value: unknown): Record<string, unknown> {
  return isPlainObject(value) ? value : {};
}

/** A lone item counts as a list of one, and an empty XML element as an empty list. */
export function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '') ? [] : [value];
}

/** Trimmed text, or undefined when there is none. */
export function stringOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() || undefined : undefined;
}

export function numberOf(value: unknown): number | undefined {
  const number = Number(stringOf(value));
  return Number.isFinite(number) ? number : undefined;
}

export function booleanOf(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  const word = stringOf(value)?.toLowerCase();
  return word === 'true' || word === 'false' ? word === 'true' : undefined;
}

/** Drops undefined properties: what is not known is absent. */
export function compact<Value extends object>(value: Value): Value {
  const known = {} as Value;
  for (const key in value) if (value[key] !== undefined && key !== '__proto__') known[key] = value[key];
  return known;
}

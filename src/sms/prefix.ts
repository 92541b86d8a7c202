import { quote, SmsError } from '../common/errors';

/** Reads `+34`, `0034` or `34` as `+34`. Gives undefined for anything else. */
export function readPrefix(text: string): string | undefined {
  const [, digits] = /^(?:\+|00)?([1-9]\d{0,14})$/.exec(text.replace(/[\s().-]/g, '')) ?? [];
  return digits && `+${digits}`;
}

/** Throws for an entry that is no prefix. */
export function readPrefixes(entries: readonly string[]): string[] {
  return entries.map((entry) => {
    const prefix = readPrefix(entry);
    if (prefix) return prefix;
    throw new SmsError('invalid_option', `${quote(entry)} is no prefix. Write each as + and digits, such as +34.`);
  });
}

export function hasPrefix(number: string, prefixes: readonly string[]): boolean {
  return prefixes.some((prefix) => number.startsWith(readPrefix(prefix) ?? prefix));
}

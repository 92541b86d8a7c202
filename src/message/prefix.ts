/** Reads `+34`, `0034` or `34` as `+34`. Gives undefined for anything else. */
export function readPrefix(text: string): string | undefined {
  const [, digits] = /^(?:\+|00)?([1-9]\d{0,14})$/.exec(text.replace(/[\s().-]/g, '')) ?? [];
  return digits && `+${digits}`;
}

export function hasPrefix(number: string, prefixes: readonly string[]): boolean {
  return prefixes.some((prefix) => number.startsWith(readPrefix(prefix) ?? prefix));
}

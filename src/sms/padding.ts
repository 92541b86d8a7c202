/** Two bytes for each character, read as if it were one. */
const WIDE = /^(?:(?:[^\0]\0){2,}|(?:\0[^\0]){2,})\0*$/;
const LONGEST_WIDE = 4096;
const JOINS_WORDS = /^[\p{L}\p{N}]{2}$/u;

/**
 * A PLC's string has a fixed length, and is filled up with NUL. That is invisible, yet would force Unicode and be paid
 * for. Padding also stands inside a text that a flow has built from such strings.
 */
export function withoutPadding(text: string): string {
  const end = text.indexOf('\0');
  if (end < 0) return text;
  if (text.length <= LONGEST_WIDE && WIDE.test(text)) return text.replaceAll('\0', '');
  // A string that was written over a longer one ends at a single NUL, and the rest of the old one follows.
  if (text[end + 1] !== '\0' && text.endsWith('\0\0')) return text.slice(0, end);
  return text.replace(/\0+/g, (run: string, at: number) =>
    JOINS_WORDS.test(text.charAt(at - 1) + text.charAt(at + run.length)) ? ' ' : '',
  );
}

/** Picks a value out of plain text with a pattern such as `*ID: {{value}};*`. It never backtracks, so it is never slow. */

export const VALUE = '{{value}}';

/** Only the dotted capital I would grow, and every position must stay where it is. */
const lowerCase = (text: string): string => text.replaceAll('\u0130', 'i').toLowerCase();

/** The pattern covers the whole text, and `*` stands for anything. Directly before a `*`, the value is one word. */
export function matchPattern(pattern: string, text: string): string | undefined {
  const [before = [], after = []] = lowerCase(pattern)
    .split(VALUE)
    .map((half) => half.split('*'));
  const lower = lowerCase(text);
  const start = lower.startsWith(before[0] ?? '') ? endOfAll(before, lower, 0) : -1;
  if (start < 0) return undefined;

  const [next = ''] = after;
  const last = after.at(-1) ?? '';
  const rest = lower.slice(start, lower.length - last.length);
  if (!lower.slice(start).endsWith(last)) return undefined;
  if (after.length === 1) return text.slice(start, start + rest.length);
  const length = next === '' ? (/^\s*\S*/.exec(rest)?.[0].length ?? 0) : rest.indexOf(next);
  return length >= 0 && endOfAll(after.slice(0, -1), rest, length) >= 0 ? text.slice(start, start + length) : undefined;
}

/** Where the last of the pieces ends when each is found after the one before it, or -1. */
function endOfAll(pieces: string[], text: string, from: number): number {
  let end = from;
  for (const piece of pieces) {
    const at = text.indexOf(piece, end);
    if (at < 0) return -1;
    end = at + piece.length;
  }
  return end;
}

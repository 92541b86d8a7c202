/** So many codes are given out before they start again, unless so many are in use that they would soon be given twice. */
export const SHORT_CODES = 999;

/** One series of codes: its first, the one that was given last, and those of the alarms that have not cleared. */
export interface Codes {
  first: number;
  last: number;
  /** Those of the short ones that are in use. */
  short: Set<number>;
  highest: number;
}

/** Hands out short codes in turn, passing over those that are in use. */
export function nextCode(codes: Codes): number {
  const { first, short } = codes;
  const lastShort = first + SHORT_CODES - 1;
  codes.last = Math.max(codes.last, first - 1);
  do {
    if (codes.last >= lastShort && short.size < SHORT_CODES / 2) codes.last = first - 1;
    // Another series may have used the codes that follow.
    else if (codes.last >= lastShort) codes.last = Math.max(codes.last, codes.highest);
    codes.last++;
  } while (short.has(codes.last));
  return codes.last;
}

/** Every series must hear of a code that one of them has given, since they may overlap. */
export function noteInUse(codes: Codes, code: number): void {
  if (code >= codes.first && code < codes.first + SHORT_CODES) codes.short.add(code);
  codes.highest = Math.max(codes.highest, code);
}

/** Folds case and accents and drops punctuation, so that `¡Sí!` and `si` compare equal. Emoji count as words. */
export function fold(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/[\p{M}\p{Emoji_Modifier}]/gu, '')
    .replace(/\p{So}/gu, ' $& ')
    .replace(/[^\p{L}\p{N}\p{So}]+/gu, ' ')
    .trim()
    .toLowerCase();
}

/** Whether the text is one of the words or phrases and nothing more. */
export function isOneOf(text: string, words: readonly string[]): boolean {
  const folded = fold(text);
  return words.some((word) => (folded ? fold(word) === folded : word === text.trim()));
}

/** Whether the text opens with one of the words or phrases. */
export function startsWithOneOf(text: string, words: readonly string[]): boolean {
  const folded = `${fold(text)} `;
  return words.some((word) => (fold(word) ? folded.startsWith(`${fold(word)} `) : text.trimStart().startsWith(word)));
}

export function splitKeyword(text: string): { keyword: string; cleanText: string } {
  const trimmed = text.trim();
  const end = trimmed.search(/\s/);
  if (end < 0) return { keyword: trimmed, cleanText: '' };
  return { keyword: trimmed.slice(0, end), cleanText: trimmed.slice(end).trimStart() };
}

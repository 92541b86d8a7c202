/** What this browser remembers. A wall has nobody to choose, so its address may say `lang` and `theme`. */

/** `name` is who uses an open board, and `code` is when and for which number a code was asked for. */
type Name = 'lang' | 'theme' | 'name' | 'code';

/** A private window or a frame may have no storage. */
const unstored = new Map<Name, string>();

export function preference(name: Name): string | null {
  const chosen =
    unstored.get(name) ?? (name === 'lang' || name === 'theme' ? new URLSearchParams(location.search).get(name) : null);
  try {
    return chosen ?? localStorage.getItem(`sms-board-${name}`);
  } catch {
    return chosen;
  }
}

export function prefer(name: Name, value: string): void {
  unstored.set(name, value);
  try {
    localStorage.setItem(`sms-board-${name}`, value);
  } catch {
    // It then holds until the page is closed.
  }
}

const DARK = matchMedia('(prefers-color-scheme: dark)');
DARK.addEventListener('change', applyTheme);

export function applyTheme(): void {
  const chosen = preference('theme');
  const isDark = chosen === 'dark' || (chosen !== 'light' && DARK.matches);
  document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
}

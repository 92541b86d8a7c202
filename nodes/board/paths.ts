import type { Red } from '../runtime/red';

/** Where a board may be served. */

/** The first parts of the paths that the editor, the core's nodes and the sidebar have below the admin root. */
const EDITORS =
  /^\/(auth|comms|context|credentials|debug|diagnostics|flows?|icons|inject|library|locales|nodes|plugins|projects|red|resources|settings|sms-admin|theme|types|vendor)(\/|$)/;

export const isWithin = (path: string, parent: string): boolean => `${path}/`.startsWith(`${parent}/`);

const withoutEnd = (root: string | undefined): string => (root ?? '').replace(/^\/*/, '/').replace(/\/+$/, '');

/** Says why the path is taken, if it is. Express takes no notice of letter case. */
export function clashOf({ httpNodeRoot, httpAdminRoot }: Red['settings'], path: string): string | undefined {
  if (isWithin(path.toLowerCase(), '/sms')) return "belongs to the providers' webhooks";
  if (httpAdminRoot === false || httpNodeRoot === false) return undefined;
  const whole = (withoutEnd(httpNodeRoot) + path).toLowerCase();
  const editor = withoutEnd(httpAdminRoot).toLowerCase();
  // A proxy that lets the board's path through would let the editor through too.
  if (isWithin(editor, whole)) return 'has the editor at or below it';
  return isWithin(whole, editor) && EDITORS.test(whole.slice(editor.length)) ? 'belongs to the editor' : undefined;
}

/** The board's address on this computer. */
export function localAddress(
  { https, uiHost = '0.0.0.0', uiPort = 1880, httpNodeRoot }: Red['settings'],
  path: string,
): string {
  const host = ['0.0.0.0', '::'].includes(uiHost) ? '127.0.0.1' : uiHost;
  const root = withoutEnd(httpNodeRoot || '');
  return `${https ? 'https' : 'http'}://${host.includes(':') ? `[${host}]` : host}:${uiPort}${root}${path}`;
}

import { digest } from '../../src/common/digest';
import type { Request } from '../runtime/red';
import { isSecure } from './origin';

/** Cookies take no notice of ports, so each board has a name of its own for them. */
const nameOf = (node: string): string => `sms-board-${digest(node).slice(0, 10)}`;

export function tokenOf({ headers }: Request, node: string): string {
  const start = `${nameOf(node)}=`;
  const cookies = (headers.cookie ?? '').split(';').map((cookie) => cookie.trim());
  return cookies.find((cookie) => cookie.startsWith(start))?.slice(start.length) ?? '';
}

/** Without a Path, the browser keeps it for the board's `api` as it sees that, also behind a proxy that adds a path. */
export function cookieOf(request: Request, node: string, session: { token: string; maxAgeSeconds: number }): string {
  const secure = isSecure(request) ? '; Secure' : '';
  return `${nameOf(node)}=${session.token}; Max-Age=${session.maxAgeSeconds}; HttpOnly; SameSite=Strict${secure}`;
}

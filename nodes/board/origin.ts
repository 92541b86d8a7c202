import type { Request } from '../runtime/red';

/** What a request says of where it comes from. */

/** Of a header that each proxy adds to, the value nearest the browser. */
const firstOf = (header: string | string[] | undefined): string =>
  String(header ?? '')
    .split(',', 1)[0]
    ?.trim() ?? '';

/**
 * Browsers send `Sec-Fetch-Site` only to HTTPS and to localhost. A program sends neither header. Another origin's page
 * cannot add `X-Forwarded-Host`, since the preflight that this needs is refused.
 */
export function isOwnOrigin({ headers }: Request, publicUrl: string): boolean {
  const { origin, host, 'sec-fetch-site': site } = headers;
  if (site !== undefined) return site === 'same-origin' || site === 'none';
  if (origin === undefined) return true;
  const scheme = origin.startsWith('https:') ? 'https' : 'http';
  return [`${scheme}://${host}`, `${scheme}://${firstOf(headers['x-forwarded-host'])}`, publicUrl].some(
    (own) => URL.canParse(own) && new URL(own).origin === origin,
  );
}

/** Whether the browser speaks HTTPS, to Node-RED or to a proxy. Whoever lies here only loses their own cookie. */
export function isSecure({ headers, socket }: Request): boolean {
  return (
    'encrypted' in socket ||
    firstOf(headers['x-forwarded-proto']).toLowerCase() === 'https' ||
    /\bproto="?https\b/i.test(firstOf(headers.forwarded)) ||
    firstOf(headers.origin).startsWith('https:')
  );
}

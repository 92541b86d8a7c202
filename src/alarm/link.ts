/** An alarm's link is its address on its team's board. */

/** A deployed board. Its `url` is empty if it has no public address. */
export interface BoardAddress {
  team: string;
  url: string;
}

/** Names that no certificate is issued for: an IP address, a name without a dot, and those of a local network. */
const LOCAL_HOST = /^([\d.]+|[^.]+|.+\.(local|lan|internal|home\.arpa))$/;

/** A board's address, from that of Node-RED's HTTP root as it was typed. It is empty if that is blank or is no address. */
export function boardUrl(publicUrl: string, path: string): string {
  const typed = publicUrl.trim();
  const hasScheme = typed.includes('://');
  const whole = hasScheme ? typed : `http://${typed}`;
  if (/^\/|^https?:(?!\/\/)|[\s?#]/i.test(typed) || !URL.canParse(whole)) return '';
  const { protocol, host, hostname, port, pathname, username, password } = new URL(whole);
  // A login would go out in every text.
  if (!/^https?:$/.test(protocol) || username || password) return '';
  const isSecure = port ? port.endsWith('443') : !LOCAL_HOST.test(hostname) && !/^[^/]*:80(\/|$)/.test(typed);
  const { origin } = new URL(`${!hasScheme && isSecure ? 'https:' : protocol}//${host}`);
  const root = pathname.replace(/\/+$/, '');
  return origin + (root.endsWith(path) ? root : root + path);
}

/** The board that a team's links lead to. The choice goes by id, so it is the same whichever has started first. */
export function boardOf<Board extends BoardAddress>(
  boards: Iterable<readonly [id: string, board: Board]>,
  team: string | undefined,
): Board | undefined {
  const own = [...boards].filter(([, board]) => board.team === team).sort(([a], [b]) => (a < b ? -1 : 1));
  return (own.find(([, { url }]) => url) ?? own[0])?.[1];
}

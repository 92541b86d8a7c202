/** An alarm's link is its address on its team's board. */

/** A deployed board. Its `url` is empty if it has no public address. */
export interface BoardAddress {
  team: string;
  url: string;
}

/** Names that no certificate is issued for: an IP address, a name without a dot, and those of a local network. */
const LOCAL_HOST = /^([\d.]+|[^.]+|.+\.(local|lan|internal|home\.arpa))$/;

/** With an alarm's id, it still leaves room in the three parts of a text that is not in GSM. */
export const LONGEST_URL = 150;

const PLACEHOLDER = /\{\{\s*link\s*\}\}/;
/** The placeholder with a label of a word or two, such as `Details:`, that opens a line or a sentence. */
const LABELLED = new RegExp(`(?:(?<=^|[.!?]) *\\p{L}+(?: \\p{L}+)?:)? *${PLACEHOLDER.source}`, 'gu');

/** A board's address, from that of Node-RED's HTTP root as it was typed. It is empty if that is blank or is no address. */
export function boardUrl(publicUrl: string, path: string): string {
  const typed = publicUrl.trim();
  const hasScheme = typed.includes('://');
  const whole = hasScheme ? typed : `http://${typed}`;
  if (/^\/|^https?:(?!\/\/)|[\s?#{}]/i.test(typed) || !URL.canParse(whole)) return '';
  const { protocol, host, hostname, port, pathname, username, password } = new URL(whole);
  // A login would go out in every text.
  if (!/^https?:$/.test(protocol) || username || password) return '';
  const isSecure = port ? port.endsWith('443') : !LOCAL_HOST.test(hostname) && !/^[^/]*:80(\/|$)/.test(typed);
  const { origin } = new URL(`${!hasScheme && isSecure ? 'https:' : protocol}//${host}`);
  const root = pathname.replace(/\/+$/, '');
  const url = origin + (root.endsWith(path) ? root : root + path);
  return url.length <= LONGEST_URL ? url : '';
}

/** The board that a team's links lead to. The choice goes by id, so it is the same whichever has started first. */
export function boardOf<Board extends BoardAddress>(
  boards: Iterable<readonly [id: string, board: Board]>,
  team: string | undefined,
): Board | undefined {
  const own = [...boards].filter(([, board]) => board.team === team).sort(([a], [b]) => (a < b ? -1 : 1));
  return (own.find(([, { url }]) => url) ?? own[0])?.[1];
}

/** Without an alarm's id, it leads to the board's list. */
export const linkTo = (url: string, id?: string): string => (id ? `${url}#${id}` : url);

export const hasLink = (template: string): boolean => PLACEHOLDER.test(template);

/** For when there is no board to link to. A line that said nothing else goes too. */
export function withoutLink(template: string): string {
  return template
    .split('\n')
    .flatMap((line) => {
      if (!hasLink(line)) return line;
      const rest = line.replace(LABELLED, '').trim();
      return /[\p{L}\p{N}]/u.test(rest) ? rest : [];
    })
    .join('\n');
}

/** A phone shows a link as a bubble of its own, so a reaction may quote the words alone, or the link alone. */
export function splitLinks(text: string): { words: string; links: string[] } {
  const address = /https?:\/\/\S+/g;
  return { words: text.replace(address, ''), links: text.match(address) ?? [] };
}

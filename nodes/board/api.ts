import { unescape } from 'node:querystring';
import { isPlainObject } from '../../src/common/values';
import { type Board, type BoardRoute, Refusal } from '../../src/pipeline/pipeline';
import { BodyError, readBody, tooLarge } from '../runtime/body';
import type { Request, Response } from '../runtime/red';
import { cookieOf, tokenOf } from './cookie';
import { isOwnOrigin } from './origin';
import { refuse, sendCsv, sendJson, sendPrepared } from './respond';

/** Turns a request below `<path>/api/` into a call of the board, and its answer into a response. */

const BODY_LIMIT = { bytes: 100 * 1024, refusal: 'The body is larger than 100 KB. Send less at a time.' };

const ROUTES = Object.keys({
  'GET about': true,
  'POST sign-in': true,
  'POST session': true,
  'POST sign-out': true,
  'GET alarms': true,
  'GET alarm': true,
  'POST alarms/take': true,
  'POST alarms/take-all': true,
  'POST alarms/clear': true,
  'POST alarms/seen': true,
  'POST silence': true,
  'POST unsilence': true,
  'GET rota': true,
  'POST on-call': true,
  'POST away': true,
  'GET journal': true,
  'GET journal.csv': true,
  'GET report': true,
  'GET wall': true,
} satisfies Record<BoardRoute, true>) as BoardRoute[];

/** By what follows `/api/`. No name has two methods. */
export const ROUTES_BY_NAME: ReadonlyMap<string, BoardRoute> = new Map(
  ROUTES.map((route) => [route.replace(/^\w+ /, ''), route]),
);

export const OTHER_ORIGIN = new Refusal(
  'origin',
  "The request comes from another site's page. If the board is behind a proxy, have that pass on Host or X-Forwarded-Host, or set the board's public address (publicUrl).",
);

/** A board that is being served. */
export interface Served {
  node: string;
  /** Its public address, which may be empty. */
  url: string;
  board: Board;
}

export function queryOf({ url = '' }: Request): URLSearchParams {
  return new URLSearchParams(url.replace(/^[^?]*/, ''));
}

export async function serveApi(served: Served, name: string, request: Request, response: Response): Promise<void> {
  const { node, url, board } = served;
  if (!isOwnOrigin(request, url)) return refuse(response, OTHER_ORIGIN);
  const route = ROUTES_BY_NAME.get(name);
  if (!route) return refuse(response, { code: 'not_found', message: 'The board has no such route.' });
  const isPost = route.startsWith('POST');
  const methods = isPost ? ['POST'] : ['GET', 'HEAD'];
  if (!methods.includes(request.method ?? ''))
    return refuse(response, { code: 'invalid', message: `Use ${methods[0]}.` }, 405, { allow: methods.join(', ') });
  // A form on another site can send any other type without asking first.
  if (isPost && !/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? ''))
    return refuse(response, { code: 'invalid', message: 'Send the body with "Content-Type: application/json".' }, 415);

  try {
    const answer = await board.answer(route, {
      params: isPost ? await jsonOf(request) : Object.fromEntries(queryOf(request)),
      token: tokenOf(request, node),
      // The page encodes it as in an address, since a header holds only plain characters.
      wallKey: unescape(String(request.headers['x-wall-key'] ?? '')),
    });
    if ('csv' in answer) return await sendCsv(request, response, answer.csv);
    if ('prepared' in answer) return await sendPrepared(request, response, answer.prepared);
    if (answer.session) response.appendHeader('set-cookie', cookieOf(request, node, answer.session));
    await sendJson(request, response, answer.json);
  } catch (error) {
    if (error instanceof BodyError) refuse(response, { code: 'invalid', message: error.message }, error.status);
    else if (!response.headersSent) refuse(response, board.refusalOf(error));
  }
}

/** The parser's own error is not passed on, since it quotes the body, which may hold a code. */
async function jsonOf(request: Request): Promise<Record<string, unknown>> {
  const bytes = await readBody(request, BODY_LIMIT);
  // A middleware may have read it under a larger limit.
  if (bytes.length > BODY_LIMIT.bytes) throw tooLarge(BODY_LIMIT);
  let body: unknown;
  try {
    body = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes) || '{}');
  } catch {
    throw new BodyError(400, 'The body is not valid JSON in UTF-8.');
  }
  if (isPlainObject(body)) return body;
  throw new BodyError(400, 'The body must be a JSON object.');
}

import type { BoardError, BoardRoutes } from '../../../src/pipeline/views';
import { t } from './texts';
import { followServerTime } from './time';

/** A poll has little to fetch as a rule, and one that hangs keeps the next from finding that the link is back. */
const TIMEOUT_MS = { poll: 6000, other: 20_000 };
/** It is taken from the page's own address, to which a proxy may have added a path. */
const BASE = `${location.origin}${location.pathname.replace(/\/+$/, '')}/api/`;

export const WALL_KEY = new URLSearchParams(location.search).get('wall');

export type RouteName = keyof BoardRoutes;
export type ParamsOf<Name extends RouteName> = BoardRoutes[Name][0];
export type AnswerOf<Name extends RouteName> = BoardRoutes[Name][1];

/** `unreachable` stands for anything but an answer of the board's own. */
export class CallError extends Error {
  constructor(
    readonly code: BoardError['error']['code'] | 'unreachable',
    detail: string = '',
  ) {
    super(t(`error.${code}`, { detail }));
  }
}

export const errorOf = (cause: unknown): CallError =>
  cause instanceof CallError ? cause : new CallError('unreachable');

export function queryOf(params: object): string {
  const given = Object.entries(params).filter(([, value]) => value !== undefined && value !== '');
  return given.length > 0 ? `?${new URLSearchParams(given).toString()}` : '';
}

export function urlOf<Name extends RouteName>(route: Name, params: ParamsOf<Name>): string {
  const [method, path = ''] = route.split(' ');
  return BASE + path + (method === 'GET' ? queryOf(params) : '');
}

export async function call<Name extends RouteName>(route: Name, params: ParamsOf<Name>): Promise<AnswerOf<Name>> {
  const { answer } = await callIfChanged(route, params);
  if (!answer) throw new CallError('unreachable');
  return answer;
}

/** Gives no answer if that would still have the tag `knownTag`. */
export async function callIfChanged<Name extends RouteName>(
  route: Name,
  params: ParamsOf<Name>,
  knownTag?: string,
): Promise<{ answer?: AnswerOf<Name>; tag?: string }> {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), TIMEOUT_MS[knownTag ? 'poll' : 'other']);
  const isPost = route.startsWith('POST');
  try {
    const response = await fetch(urlOf(route, params), {
      method: isPost ? 'POST' : 'GET',
      body: isPost ? JSON.stringify(params) : undefined,
      headers: {
        ...(isPost && { 'content-type': 'application/json' }),
        ...(knownTag && { 'if-none-match': knownTag }),
        ...(WALL_KEY !== null && { 'x-wall-key': encodeURIComponent(WALL_KEY) }),
      },
      cache: 'no-store',
      signal: abort.signal,
    });
    const serverTime = Number(response.headers.get('x-now'));
    if (serverTime) followServerTime(serverTime);
    if (response.status === 304) return { tag: knownTag };
    const answer = (await response.json()) as AnswerOf<Name>;
    // A proxy or a guest network may answer in the board's place.
    if (response.ok && serverTime) return { answer, tag: response.headers.get('etag') ?? undefined };
    const { code, message } = (answer as BoardError).error;
    throw new CallError(code, message);
  } catch (cause) {
    throw errorOf(cause);
  } finally {
    clearTimeout(timer);
  }
}

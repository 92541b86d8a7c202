import type { OutgoingHttpHeaders } from 'node:http';
import { pipeline as pipe } from 'node:stream/promises';
import { promisify } from 'node:util';
import { createGzip, gzip } from 'node:zlib';
import type { Prepared, Refusal } from '../../src/pipeline/pipeline';
import type { BoardError } from '../../src/pipeline/views';
import type { Request, Response } from '../runtime/red';

/** Writes the board's answers. */

const LARGE_BYTES = 1024;
/** A download keeps the board's reports waiting, so one that nobody reads is cut off. */
const STALLED_MS = 30_000;

const JSON_TYPE = { 'content-type': 'application/json; charset=utf-8' };

const STATUSES: Record<Refusal['code'], number> = {
  invalid: 400,
  signed_out: 401,
  wrong_code: 401,
  wrong_key: 403,
  origin: 403,
  not_found: 404,
  store: 503,
  restarting: 503,
};

/** The admin app lets every origin read whatever passes through it, and a middleware may do the same. */
function writeHead(response: Response, status: number, headers: OutgoingHttpHeaders): Response {
  for (const name of response.getHeaderNames()) if (name.startsWith('access-control-')) response.removeHeader(name);
  return response.writeHead(status, {
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    'x-now': Date.now(),
    vary: 'accept-encoding',
    ...headers,
  });
}

function acceptsGzip({ headers }: Request): boolean {
  return /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(String(headers['accept-encoding'] ?? ''));
}

/** The tag is weak, since it stands for the compressed bytes too. */
export async function sendPrepared(
  request: Request,
  response: Response,
  body: Omit<Prepared, 'tag'> & { tag?: string },
  headers: OutgoingHttpHeaders = JSON_TYPE,
): Promise<void> {
  const tagged = { ...headers, ...(body.tag && { etag: `W/"${body.tag}"` }) };
  // A proxy that compresses may have added to the tag.
  if (body.tag && request.headers['if-none-match']?.includes(body.tag)) {
    writeHead(response, 304, tagged).end();
    return;
  }
  const isPacked = body.size > LARGE_BYTES && acceptsGzip(request);
  const bytes = isPacked ? await body.gzipped() : body.plain();
  const encoding = isPacked && { 'content-encoding': 'gzip' };
  writeHead(response, 200, { ...tagged, ...encoding, 'content-length': bytes.length }).end(bytes);
}

export function sendJson(request: Request, response: Response, value: object): Promise<void> {
  const bytes = Buffer.from(JSON.stringify(value));
  return sendPrepared(request, response, {
    size: bytes.length,
    plain: () => bytes,
    gzipped: () => promisify(gzip)(bytes),
  });
}

export async function sendCsv(request: Request, response: Response, pieces: AsyncGenerator<string>): Promise<void> {
  try {
    // A bad request fails at the first piece, while it can still be refused.
    const { value: first = '' } = await pieces.next();
    const packer = acceptsGzip(request) ? createGzip() : undefined;
    writeHead(response, 200, {
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': 'attachment; filename="alarms.csv"',
      ...(packer && { 'content-encoding': 'gzip' }),
    });
    if (request.method === 'HEAD') return void response.end();
    response.setTimeout(STALLED_MS, () => response.destroy());
    (packer ?? response).write(first);
    await (packer ? pipe(pieces, packer, response) : pipe(pieces, response));
  } finally {
    await pieces.return(undefined);
  }
}

export function refuse(
  response: Response,
  { code, message }: BoardError['error'],
  status: number = STATUSES[code],
  headers: OutgoingHttpHeaders = {},
): void {
  // A download that fails half-way has been cut off, so that it is not taken for whole.
  if (response.headersSent) return;
  writeHead(response, status, { ...JSON_TYPE, ...headers }).end(JSON.stringify({ error: { code, message } }));
}

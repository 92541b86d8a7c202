import { promisify } from 'node:util';
import { unzip } from 'node:zlib';
import type { Request } from './red';

export interface BodyLimit {
  bytes: number;
  /** What the sender of a larger body is told. */
  refusal: string;
}

export class BodyError extends Error {
  constructor(
    readonly status: 400 | 413 | 503,
    message: string,
  ) {
    super(message);
  }
}

/** A request's bytes. If a parser or a middleware has read them already, they are rebuilt from what it made. */
export async function readBody(request: Request, limit: BodyLimit): Promise<Buffer> {
  if (request.readableEnded) return rebuilt(request);
  if (Number(request.headers['content-length']) > limit.bytes) throw tooLarge(limit);
  const body = await collect(request, limit);
  if (!/gzip|deflate/i.test(request.headers['content-encoding'] ?? '')) return body;
  return promisify(unzip)(body, { maxOutputLength: limit.bytes }).catch((error) => {
    throw error instanceof RangeError ? tooLarge(limit) : new BodyError(400, 'The compressed body cannot be unpacked.');
  });
}

export const tooLarge = ({ refusal }: BodyLimit): BodyError => new BodyError(413, refusal);

/** Past the limit the rest is read and dropped, since cutting the connection would keep the 413 from its sender. */
function collect(request: Request, limit: BodyLimit): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > limit.bytes) reject(tooLarge(limit));
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new BodyError(400, 'The request was cut off.')));
  });
}

function rebuilt({ body, headers }: Request): Buffer {
  if (Buffer.isBuffer(body) || typeof body === 'string') return Buffer.from(body);
  if (!body || Object.keys(body).length === 0) return Buffer.alloc(0);
  const isForm = /urlencoded/i.test(headers['content-type'] ?? '');
  return Buffer.from(isForm ? new URLSearchParams(body as Record<string, string>).toString() : JSON.stringify(body));
}

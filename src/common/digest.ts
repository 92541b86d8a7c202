import { createHash, hash } from 'node:crypto';

/** Node.js has the quicker `hash` from 20.12 on. */
const sha256 = (text: string): string =>
  (hash as typeof hash | undefined)?.('sha256', text, 'base64url') ??
  createHash('sha256').update(text).digest('base64url');

/** A short name that stands for these values. */
export function digest(...parts: unknown[]): string {
  return sha256(JSON.stringify(parts)).slice(0, 22);
}

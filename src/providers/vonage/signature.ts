import { createHash, createHmac } from 'node:crypto';
import { objectOf } from '../../common/values';
import type { PushRequest } from '../adapter';
import { documentOf, type Fields } from '../common/fields';
import { sameSignature } from '../common/same-signature';

const HMAC_HASHES = ['md5', 'sha1', 'sha256', 'sha512'];

/** Times are not checked, since Vonage repeats a call for a day and may not sign it afresh. */
export function isSigned(request: PushRequest, fields: Fields, secret: string): boolean {
  return hasToken(request, secret) || hasSig(fields, secret);
}

/** The Messages API signs with a JWT that holds the hash of the body. Only HS256 is tried, whatever the token says. */
function hasToken({ headers, body }: PushRequest, secret: string): boolean {
  const token = /^Bearer ([\w-]+)\.([\w-]+)\.([\w-]+)$/i.exec(String(headers.authorization));
  if (!token || body.length === 0) return false;
  const [, header, claims = '', signature = ''] = token;
  const expected = createHmac('sha256', secret).update(`${header}.${claims}`).digest('base64url');
  if (!sameSignature(signature, expected)) return false;
  const { payload_hash: hash } = objectOf(documentOf(Buffer.from(claims, 'base64url').toString()));
  return hash === createHash('sha256').update(body).digest('hex');
}

/** The SMS API signs the fields by one of five methods. Each needs the secret, so any of them is accepted. */
function hasSig({ sig, ...fields }: Fields, secret: string): boolean {
  if (typeof sig !== 'string') return false;
  const all = Object.keys(fields)
    .sort()
    .map((name) => [name, typeof fields[name] === 'string' ? fields[name] : JSON.stringify(fields[name])] as const);
  // Vonage's own SDKs disagree on whether empty values count.
  return [all, all.filter(([, value]) => value !== '')].some((pairs) => {
    const text = pairs.map(([name, value]) => `&${name}=${value.replace(/[&=]/g, '_')}`).join('');
    const digests = [
      createHash('md5').update(text + secret),
      ...HMAC_HASHES.map((hash) => createHmac(hash, secret).update(text)),
    ];
    return digests.some((digest) => sameSignature(sig.toLowerCase(), digest.digest('hex')));
  });
}

import { createHash, timingSafeEqual } from 'node:crypto';

const hashOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/** The time that it takes tells nothing of either text, not even its length. */
export function isSameSecret(own: string, given: string): boolean {
  return timingSafeEqual(hashOf(own), hashOf(given));
}

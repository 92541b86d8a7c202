import { clip } from '../../alarm/wording';
import { digest } from '../../common/digest';

const LONGEST_KEY = 500;

/** Long keys that differ only near their end are still different alarms. */
export function shortKey(key: string): string {
  const clipped = clip(key, LONGEST_KEY);
  return clipped === key ? key : clipped + digest(key);
}

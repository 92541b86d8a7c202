import { isPlainObject } from '../common/values';
import type { Path } from './path';
import { fold } from './words';

const MOST_REMEMBERED = 1000;
/** Every row of a list has the same headings, and folding them is slow. */
const keys = new Map<string, string>();

/** What the spellings of a heading have in common: `Móvil 1`, ` MOVIL_1` and `movil1` give the same. */
export function headingKey(heading: string): string {
  let key = keys.get(heading);
  if (key === undefined) {
    if (keys.size >= MOST_REMEMBERED) keys.clear();
    key = fold(heading).replaceAll(' ', '') || heading.trim();
    keys.set(heading, key);
  }
  return key;
}

/** The heading under which a row has the named column, however it was saved. */
export function findHeading(row: unknown, name: string): string | undefined {
  if (!isPlainObject(row)) return undefined;
  if (name in row) return name;
  const key = headingKey(name);
  return Object.keys(row).find((heading) => headingKey(heading) === key);
}

/** The column that a path such as `payload.name` names. `payload.length` is the size of the list. */
export function columnOf([root, name]: Path): string | undefined {
  return root === 'payload' && typeof name === 'string' && name !== 'length' ? name : undefined;
}

/** The path with its column spelled as the row spells it. */
export function pathIn(row: unknown, path: Path): Path {
  const name = columnOf(path);
  const heading = name && findHeading(row, name);
  return heading ? path.with(1, heading) : path;
}

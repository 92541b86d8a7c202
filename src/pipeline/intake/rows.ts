import { type MaybePromise, nextTurn } from '../../common/async';
import { isPlainObject } from '../../common/values';
import { isBlank } from '../../sms/settings';

const ROWS_PER_TURN = 2000;

/** The heading of one of our own columns, such as `to`. Unlike a user's column it is not found through its accents. */
export function ownHeading(row: unknown, name: string): string | undefined {
  if (typeof row !== 'object' || !isPlainObject(row)) return undefined;
  // `trim` also removes the byte-order mark that a file leaves on its first column.
  return name in row ? name : Object.keys(row).find((heading) => heading.trim().toLowerCase() === name);
}

export function column(row: unknown, name: string): unknown {
  const heading = ownHeading(row, name);
  return heading === undefined ? undefined : (row as Record<string, unknown>)[heading];
}

export function isEmptyRow(row: unknown): boolean {
  return isBlank(row) || (isPlainObject(row) && Object.values(row).every(isBlank));
}

const isPadded = (cell: unknown): cell is string => typeof cell === 'string' && cell !== cell.trim();

/** The space that a list has after each comma does not belong in the text. */
export function withTrimmedCells(row: unknown): unknown {
  if (!isPlainObject(row) || !Object.values(row).some(isPadded)) return row;
  return Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, isPadded(cell) ? cell.trim() : cell]));
}

/** Reads each item in order, and lets other flows run during a long list. A short one is read at once if it can be. */
export function readEach<Item, Result>(
  items: readonly Item[],
  read: (item: Item) => MaybePromise<Result>,
): MaybePromise<Result[]> {
  const results: Result[] = [];
  const readSome = (): Promise<unknown> | undefined => {
    while (results.length < items.length) {
      const result = read(items[results.length] as Item);
      if (result instanceof Promise) return result.then(add);
      const pause = add(result);
      if (pause) return pause;
    }
    return undefined;
  };
  const add = (result: Result): Promise<void> | undefined => {
    results.push(result);
    return results.length % ROWS_PER_TURN === 0 ? nextTurn() : undefined;
  };
  const finish = async (first: Promise<unknown>): Promise<Result[]> => {
    for (let pause: Promise<unknown> | undefined = first; pause; pause = readSome()) await pause;
    return results;
  };
  const pause = readSome();
  return pause ? finish(pause) : results;
}

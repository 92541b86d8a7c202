import { ListError } from '../list-error';

/** A file of a few kilobytes can unpack to more than Node-RED's memory holds. */
const LIMITS = {
  bytes: { most: 200 * 1024 * 1024, words: 'unpacks to more than 200 MB' },
  rows: { most: 200_000, words: 'has more than 200,000 rows' },
  cells: { most: 3_000_000, words: 'has more than 3 million cells' },
  characters: { most: 40_000_000, words: 'has more than 40 million characters' },
  parts: { most: 5000, words: 'has more than 5000 parts' },
};

export type Measure = keyof typeof LIMITS;

/** Throws `ListError` past the limit. */
export function checkLimit(measure: Measure, amount: number): void {
  const { most, words } = LIMITS[measure];
  if (amount <= most) return;
  throw new ListError(
    `The workbook ${words}, which is the limit. Copy the rows and columns that you need into a new one, or split the list.`,
  );
}

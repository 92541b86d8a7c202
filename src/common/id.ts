const RANDOM_LENGTH = 7;
const COUNTER_LIMIT = 36 ** 4;

let stem = '';
let counter = COUNTER_LIMIT;

/**
 * Twenty lower-case letters and digits: a letter (so that nobody reads it as a number), the time, chance and a count.
 * Ids rise, which keeps inserts at the end of the store's index.
 */
export function newId(): string {
  if (counter === COUNTER_LIMIT) {
    const chance = Array.from(crypto.getRandomValues(new Uint32Array(RANDOM_LENGTH)), (n) => (n % 36).toString(36));
    stem = `m${Date.now().toString(36).padStart(8, '0').slice(-8)}${chance.join('')}`;
    counter = 0;
  }
  return stem + (counter++).toString(36).padStart(4, '0');
}

export function isId(text: string): boolean {
  return /^m[0-9a-z]{19}$/.test(text);
}

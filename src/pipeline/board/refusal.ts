import type { Clock } from '../../common/clock';
import type { BoardError } from '../views';

/** A request that the board does not serve. */
export class Refusal extends Error {
  constructor(
    readonly code: BoardError['error']['code'],
    message: string,
  ) {
    super(message);
  }
}

/** A store that has gone silent fails no call for a long time, and the page must not look calm meanwhile. */
export function inTime<Result>(clock: Clock, limitMs: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Refusal('store', 'The SMS store does not answer. Check it, and try again.'));
    void work.then(resolve, reject).finally(clock.after(limitMs, giveUp, true));
  });
}

import type { Transaction } from '../sql/transaction';
import { setValue, value } from '../sql/values';

/** Codes start again at 1 after this, unless so many are in use that they would soon be given out twice. */
const LAST_SHORT_CODE = 999;
/** The name of the value that holds the code that was given last. */
export const LAST_CODE = 'alarmCode';
/** The condition of the index `alarms_code`. */
const IN_USE = 'slot IS NOT NULL AND code > 0';

/** Hands out short codes in turn, passing over those that are in use. */
export class Codes {
  private last?: number;
  private shortInUse?: Set<number>;

  constructor(private readonly tx: Transaction) {}

  async next(): Promise<number> {
    const { tx } = this;
    this.last ??= Number((await value(tx, LAST_CODE)) ?? 0);
    this.shortInUse ??= new Set(
      await tx.column<number>(`SELECT code FROM alarms WHERE ${IN_USE} AND code <= ${LAST_SHORT_CODE}`),
    );
    do {
      if (this.last >= LAST_SHORT_CODE) await this.leaveShortCodes(this.shortInUse.size);
      this.last++;
    } while (this.shortInUse.has(this.last));
    if (this.last <= LAST_SHORT_CODE) this.shortInUse.add(this.last);
    return this.last;
  }

  async save(): Promise<void> {
    if (this.last !== undefined) await setValue(this.tx, LAST_CODE, String(this.last));
  }

  private async leaveShortCodes(inUse: number): Promise<void> {
    if (inUse < LAST_SHORT_CODE / 2) {
      this.last = 0;
    } else if (this.last === LAST_SHORT_CODE) {
      const [highest = 0] = await this.tx.column<number>(
        `SELECT code FROM alarms WHERE ${IN_USE} ORDER BY code DESC LIMIT 1`,
      );
      this.last = Math.max(LAST_SHORT_CODE, highest);
    }
  }
}

import type { Transaction } from '../engine/transaction';
import type { Claim, ClaimRequest } from './claim-request';
import { RANK } from './index-rows';
import { COLUMNS, type MessageRow, type RowWithMessage } from './messages';

/** Reading the first ready messages of several lanes, in sending order. */

/** A place in the sending order is one number, made of the rank, whether the lane goes last, and the seq. */
const PLACE = { perRank: 2 ** 52, goesLast: 2 ** 51 };
/** A lane that has more to give than was read is read again, this many times as far. */
const GROWTH = 8;

const SELECT = `SELECT ${COLUMNS}, rank, (SELECT 1 FROM opt_outs o WHERE o.peer = messages.peer LIMIT 1)
  FROM (SELECT seq AS head, rank FROM queue WHERE lane = $1 AND rank < $2
        ORDER BY rank, seq LIMIT $3 FOR UPDATE SKIP LOCKED) AS heads
  JOIN messages ON messages.seq = KEY(head)`;

export interface Head {
  lane: number;
  rank: number;
  place: number;
  row: RowWithMessage;
  /** A number with the same last digits has opted out. */
  mayBeOptedOut: boolean;
}

/** What was read of one lane. */
interface Reading {
  heads: Head[];
  asked: number;
}

export class Heads {
  private readonly readings = new Map<number, Reading>();

  constructor(
    private readonly tx: Transaction,
    private readonly request: ClaimRequest,
  ) {}

  /** Reads a little of each lane at once, and more of those that come first, so that the work follows `limit`. */
  async first(limit: number): Promise<Head[]> {
    const { lanes, before = Infinity } = this.request;
    const share = Math.min(limit, Math.max(2, Math.ceil((2 * limit) / lanes.length)));
    await Promise.all(lanes.map((lane) => this.read(lane, share)));
    for (;;) {
      const heads = [...this.readings.values()]
        .flatMap((reading) => reading.heads)
        .filter(({ place }) => place < before)
        .sort((a, b) => a.place - b.place)
        .slice(0, limit);
      const cutShort = heads.slice(0, limit - 1).find((head) => this.mayHaveMoreAfter(head));
      if (!cutShort) return heads;
      const asked = this.readings.get(cutShort.lane)?.asked ?? limit;
      await this.read(cutShort.lane, Math.min(limit, asked * GROWTH));
    }
  }

  /** What is known of the lanes once these heads are taken. */
  after(taken: Head[]): Pick<Claim, 'drained' | 'fronts'> {
    const gone = new Set(taken);
    const result: Pick<Claim, 'drained' | 'fronts'> = { drained: [], fronts: [] };
    for (const [lane, { heads, asked }] of this.readings) {
      const next = heads.find((head) => !gone.has(head));
      if (!next && heads.length < asked) result.drained.push(lane);
      else result.fronts.push([lane, (next ?? heads.at(-1))?.place ?? 0]);
    }
    return result;
  }

  private mayHaveMoreAfter(head: Head): boolean {
    const reading = this.readings.get(head.lane);
    return reading?.heads[reading.asked - 1] === head;
  }

  private async read(lane: number, asked: number): Promise<void> {
    const { lastLanes, priorityOnly } = this.request;
    const offset = lastLanes?.includes(lane) ? PLACE.goesLast : 0;
    const rows = await this.tx.query<[...MessageRow, number, number | null]>(
      SELECT,
      lane,
      priorityOnly?.includes(lane) ? RANK.normal : RANK.notReady,
      asked,
    );
    const heads = rows.map((row): Head => {
      const [seq, , , , , , rank, listed] = row;
      return { lane, rank, place: rank * PLACE.perRank + offset + seq, row, mayBeOptedOut: listed !== null };
    });
    this.readings.set(lane, { heads: heads.sort((a, b) => a.place - b.place), asked });
  }
}

import type { Team } from '../../alarm/team';
import { zoneName } from '../../common/local-time';
import { needingAttention } from '../operations/journal';
import type { Parts } from '../operations/parts';
import { inTime } from './refusal';
import { presentTurn } from './rota';
import { SharedJson } from './shared-json';
import { teamSilences } from './silences';
import type { BoardState } from '../views';
import { wallOf } from './wall';

/** A snapshot serves for this long. With the page's poll each second, a change then shows within two. */
const FRESH_MS = 500;
/** The alarms are read again after this long even if no change was signalled. */
const LIST_FRESH_MS = 10_000;
export const READ_LIMIT_MS = 3000;

type List = Pick<BoardState, 'alarms' | 'isCut'>;

/** A board's state at one moment. */
export class Snapshot {
  private readonly views: { board?: SharedJson; wall?: SharedJson } = {};

  constructor(
    readonly list: List,
    readonly rest: Omit<BoardState, keyof List | 'me'>,
  ) {}

  get board(): SharedJson {
    return (this.views.board ??= new SharedJson({ ...this.list, ...this.rest }));
  }

  get wall(): SharedJson {
    return (this.views.wall ??= new SharedJson(wallOf({ ...this.list, ...this.rest })));
  }
}

interface Reading {
  startedAt: number;
  snapshot: Promise<Snapshot>;
  /** The store has not answered yet, even if the snapshot has been given up. */
  isPending: boolean;
}

/** Keeps the one snapshot that all requests of a board share. Nothing is read while nobody asks. */
export class LiveState {
  private readonly timeZone: string;
  private reading?: Reading;
  private listed?: { list: List; at: number; changes: number };
  private last?: Snapshot;
  private changes = 0;

  constructor(
    private readonly parts: Parts,
    private readonly team: Team,
  ) {
    this.timeZone = zoneName(team.timeZone);
  }

  /** Some alarm may have changed. */
  noteChange(): void {
    this.changes++;
  }

  /** The next request must see all that has been done so far. */
  discard(): void {
    this.noteChange();
    this.reading = undefined;
  }

  /** A store that hangs is given one reading, and not one for each request. */
  current(): Promise<Snapshot> {
    const { clock } = this.parts;
    const now = clock.elapsed();
    if (this.reading && (this.reading.isPending || now - this.reading.startedAt < FRESH_MS))
      return this.reading.snapshot;
    const work = this.read(now).finally(() => (reading.isPending = false));
    const reading: Reading = { startedAt: now, isPending: true, snapshot: inTime(clock, READ_LIMIT_MS, work) };
    this.reading = reading;
    return reading.snapshot;
  }

  /** All but the alarms is small and changes with time, so it is always read. That also shows that the store works. */
  private async read(now: number): Promise<Snapshot> {
    const { parts, team, timeZone } = this;
    const [list, silences, onCall] = await Promise.all([
      this.readList(now),
      teamSilences(parts, team),
      presentTurn(parts, team),
    ]);
    const rest = { silences, onCall, timeZone, store: parts.store.inMemory ? 'memory' : 'working' } as const;
    if (this.last?.list !== list || JSON.stringify(this.last.rest) !== JSON.stringify(rest))
      this.last = new Snapshot(list, rest);
    return this.last;
  }

  /** Another instance's changes are not signalled. */
  private async readList(now: number): Promise<List> {
    const { parts, team, listed, changes } = this;
    if (listed?.changes === changes && now - listed.at < LIST_FRESH_MS && !parts.store.shared) return listed.list;
    const list = await needingAttention(parts, team);
    this.listed = { list, at: now, changes };
    return list;
  }
}

import type { AlarmState } from '../../alarm/record';
import { covers } from '../../alarm/silence';
import { isSameName } from '../../alarm/team';
import type { Parameter } from '../engine/database';
import type { Transaction } from '../engine/transaction';
import { PACKED_FIGURES, teamCell } from './journal-rows';

/** Reads the journal from its newest alarm on, one slice in each call, so that an alarm's commit can pass between two. */

const SLICE_ROWS = 5000;

/** The journal's order. The id tells apart those that were raised in one millisecond. */
export type JournalPlace = [raisedAt: number, id: string];

/** Whose alarms are meant. Both are ids. */
export interface AlarmScope {
  node?: string;
  team?: string;
}

export interface JournalQuery extends AlarmScope {
  /** They were raised at or after `since`, and before `until`. */
  since?: number;
  until?: number;
  before?: JournalPlace;
  active?: boolean;
  state?: AlarmState;
  /** The whole key, in which `*` stands for any text. */
  key?: string;
  /** Any part of the key, whatever its letter case and accents, or in double quotes the whole key. */
  keyPart?: string;
  /** Anybody who took it. */
  person?: string;
}

/** A condition that is put together from the filters that are given. */
export class Where {
  readonly parameters: Parameter[] = [];
  private readonly terms: string[] = [];

  /** Each `?` stands for the next value. */
  and(term: string, ...values: Parameter[]): this {
    this.terms.push(term.replaceAll('?', () => `$${this.parameters.push(values.shift() ?? null)}`));
    return this;
  }

  /** The column is hidden from the planner, which could otherwise prefer an index that holds a node's whole flood. */
  within({ node, team }: AlarmScope): this {
    if (node) this.and("node || '' = ?", node);
    return team ? this.and("node || '' IN (SELECT node FROM alarm_teams WHERE team = ?)", teamCell(team)) : this;
  }

  get sql(): string {
    return this.terms.join(' AND ');
  }
}

const NEWEST_FIRST = 'ORDER BY raised_at DESC, id DESC';

/** Gives the condition for the next slice, and where the one after it begins, if there is one. */
async function sliceOf(tx: Transaction, query: JournalQuery): Promise<{ where: Where; next?: JournalPlace }> {
  const { since = Number.MIN_SAFE_INTEGER, until = Number.MAX_SAFE_INTEGER, before, active, state } = query;
  const newest: JournalPlace = before && before[0] < until ? before : [Math.ceil(until), ''];
  const downTo = (oldest: JournalPlace): Where =>
    new Where().and('(raised_at, id) < (?, ?) AND (raised_at, id) >= (?, ?)', ...newest, ...oldest);
  const whole = downTo([Math.ceil(since), '']);
  const [next] = await tx.query<JournalPlace>(
    `SELECT raised_at, id FROM journal WHERE ${whole.sql} ${NEWEST_FIRST} LIMIT 1 OFFSET ${SLICE_ROWS - 1}`,
    ...whole.parameters,
  );
  const where = (next ? downTo(next) : whole).within(query);
  if (active !== undefined) where.and('active = ?', active ? 1 : 0);
  if (state) where.and('state = ?', state);
  return { where, next };
}

/** Keeps to the rows whose JSON in a column passes a test that SQL cannot make. Gives whether there are any. */
async function narrow<Value>(
  tx: Transaction,
  where: Where,
  column: string,
  passes: (value: Value) => boolean,
): Promise<boolean> {
  const [packed] = await tx.column<string | null>(
    `SELECT string_agg(${column}, ',') FROM (SELECT DISTINCT ${column} FROM journal WHERE ${where.sql}) AS found`,
    ...where.parameters,
  );
  const passed = (JSON.parse(`[${packed ?? ''}]`) as Value[]).filter(passes).map((value) => JSON.stringify(value));
  where.and(`${column} IN LIST(?, text)`, JSON.stringify(passed));
  return passed.length > 0;
}

const plain = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

function finderOf(keyPart: string): (key: string) => boolean {
  const [, whole] = /^"(.*)"$/s.exec(keyPart) ?? [];
  if (whole !== undefined) return (key) => key === whole;
  const pattern = { key: `*${plain(keyPart)}*` };
  return (key) => covers(pattern, { node: '', key: plain(key) });
}

/** The ids of up to `limit` alarms in the next slice. `next` is where to go on, unless the journal has no more. */
export async function searchSlice(
  tx: Transaction,
  query: JournalQuery,
  limit: number,
): Promise<{ ids: string[]; next?: JournalPlace }> {
  const { key: pattern, person } = query;
  const part = query.keyPart && finderOf(query.keyPart);
  const { where, next } = await sliceOf(tx, query);
  const hasKey = (key: string): boolean =>
    (!pattern || covers({ key: pattern }, { node: '', key })) && (!part || part(key));
  if ((pattern || part) && !(await narrow(tx, where, 'alarm_key', hasKey))) return { ids: [], next };
  if (person && !(await narrow<string[]>(tx, where, 'takers', (all) => all.some((one) => isSameName(one, person)))))
    return { ids: [], next };
  const places = await tx.query<JournalPlace>(
    `SELECT raised_at, id FROM journal WHERE ${where.sql} ${NEWEST_FIRST} LIMIT $${where.parameters.length + 1}`,
    ...where.parameters,
    limit,
  );
  return { ids: places.map(([, id]) => id), next: places[limit - 1] ?? next };
}

export interface FigureSlice {
  /** For `unpackFigures`. */
  packed: string;
  next?: JournalPlace;
}

export async function journalFigures(
  tx: Transaction,
  query: Pick<JournalQuery, 'node' | 'team' | 'since' | 'until' | 'before'>,
): Promise<FigureSlice> {
  const { where, next } = await sliceOf(tx, query);
  const sql = `SELECT ${PACKED_FIGURES} FROM journal WHERE ${where.sql}`;
  const [packed] = await tx.column<string | null>(sql, ...where.parameters);
  return { packed: packed ?? '', next };
}

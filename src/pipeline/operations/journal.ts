import type { ListedAlarm } from '../../alarm/record';
import type { Team } from '../../alarm/team';
import { isId } from '../../common/id';
import { toLocal, zoneName } from '../../common/local-time';
import { DAY_MS } from '../../common/time';
import type { JournalQuery } from '../../store/store';
import { ALARMS_LISTED, type BoardAlarm, type BoardReport, type JournalFilter, type JournalPage } from '../views';
import { refuseInMemory, wholeReport } from './alarm-report';
import { ALARM_FILTER, findAlarms, lastOf, markGone, periodOf, placeOf, zoneOfTeam } from './alarm-search';
import { type Cell, csvOf, SEPARATOR } from './csv';
import { LOCAL_END, LOCAL_TIME, type ParamsOf, type ParamTable, readParams, required, TEXT } from './params';
import type { Parts } from './parts';

/** One team's alarms, for its board. Filters come as a query string gives them, and a bad one throws `invalid_option`. */

const PAGE_ALARMS = 50;
const CSV_ALARMS_AT_ONCE = 250;
/** A new alarm waits for the store's present call, so a long list is read in short ones. */
const LIVE_ALARMS_AT_ONCE = 50;
const UNSEEN = { most: 100, withinMs: 7 * DAY_MS };

type Given<Filter> = { [Name in keyof Filter]?: unknown };

/** An address may hold more than its route reads, which is no fault. */
function read<Table extends ParamTable>(action: string, table: Table, given: object): ParamsOf<Table> {
  return readParams(table, { ...given }, { action, isStrict: false, warn: () => undefined });
}

function queryOf(team: Team, filter: Given<JournalFilter>): JournalQuery {
  const { key, state, person, ...period } = read('journal', ALARM_FILTER, filter);
  return { team: team.id, keyPart: key, state, person, ...periodOf(period, () => zoneOfTeam(team)) };
}

function withoutStory({ story: _story, ...alarm }: ListedAlarm): BoardAlarm {
  return alarm;
}

export async function journalPage(
  parts: Parts,
  team: Team,
  filter: Given<JournalFilter & { before: string }>,
): Promise<JournalPage> {
  const query = queryOf(team, filter);
  refuseInMemory(parts);
  const last = await lastOf(parts, read('journal', { before: TEXT }, filter).before, { team: team.id });
  const found = await findAlarms(parts, { ...query, before: last && placeOf(last) }, PAGE_ALARMS + 1);
  const alarms = found.slice(0, PAGE_ALARMS).map(withoutStory);
  return found.length > PAGE_ALARMS ? { alarms, next: alarms.at(-1)?.id } : { alarms };
}

/** Newest first, in pieces. A bad filter fails before the first. */
export async function* journalCsv(
  parts: Parts,
  team: Team,
  filter: Given<JournalFilter>,
  separator?: unknown,
): AsyncGenerator<string> {
  const query = queryOf(team, filter);
  const chosen = read('journal', { separator: SEPARATOR }, { separator }).separator ?? ',';
  // The pieces are read after the call has returned, so the store is held here.
  const release = parts.retain();
  try {
    yield* csvOf(columnsOf(parts, zoneName(team.timeZone)), pagesOf(parts, query), chosen);
  } finally {
    void release();
  }
}

function columnsOf({ deploy }: Parts, zone: string): Record<string, (alarm: ListedAlarm) => Cell> {
  const local = (time?: string): Cell => time && { localTime: toLocal(Date.parse(time), zone) };
  return {
    id: ({ id }) => id,
    code: ({ code }) => code,
    raisedAt: ({ raisedAt }) => local(raisedAt),
    takenAt: ({ takenAt }) => local(takenAt),
    clearedAt: ({ clearedAt }) => local(clearedAt),
    timeZone: () => zone,
    key: ({ key }) => key,
    text: ({ text }) => text,
    severity: ({ severity }) => severity,
    state: ({ state }) => state,
    count: ({ count }) => count,
    takenBy: ({ by }) => by?.name || by?.number,
    clearedBy: ({ clearedBy }) => clearedBy,
    seenBy: ({ seenBy }) => seenBy,
    node: ({ node }) => node,
    nodeName: ({ node }) => deploy.saved.nameOf(node),
  };
}

async function* pagesOf(parts: Parts, query: JournalQuery): AsyncGenerator<ListedAlarm[]> {
  let { before } = query;
  do {
    refuseInMemory(parts);
    const { alarms, next } = await parts.store.searchJournal({ ...query, before }, CSV_ALARMS_AT_ONCE);
    yield alarms;
    before = next;
  } while (before);
}

export async function boardReport(
  parts: Parts,
  team: Team,
  period: Given<{ since: string; until: string }>,
): Promise<BoardReport> {
  const zone = zoneOfTeam(team);
  const params = read('report', { since: required(LOCAL_TIME), until: required(LOCAL_END) }, period);
  const { since = 0, until = 0 } = periodOf(params, () => zone);
  return wholeReport(parts, { team: team.id, since, until }, zone);
}

/** Those that have not cleared, the open ones first, and then those that cleared lately and wait to be seen. */
export async function needingAttention(parts: Parts, team: Team): Promise<{ alarms: BoardAlarm[]; isCut?: true }> {
  const { ids, isCut } = await parts.store.needingAttention(team.id, ALARMS_LISTED.uncleared, UNSEEN);
  const alarms: ListedAlarm[] = [];
  while (ids.length > 0)
    alarms.push(...(await parts.store.alarmsWithIds(ids.splice(0, LIVE_ALARMS_AT_ONCE), {}, false)));
  return { alarms: markGone(parts, alarms).map(withoutStory), ...(isCut && { isCut }) };
}

/** Those of these alarms that are the team's, however old they are. */
export async function teamAlarms(parts: Parts, team: Team, ids: string[]): Promise<ListedAlarm[]> {
  return markGone(parts, await parts.store.alarmsWithIds(ids.filter(isId), { team: team.id }));
}

/** It changes only those that cleared before anybody took them, and that nobody has seen yet. */
export function markSeen({ store }: Parts, ids: string[], name: string): Promise<void> {
  return store.markSeen(ids.filter(isId), name);
}

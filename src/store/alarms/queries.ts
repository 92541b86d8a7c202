import type { AlarmSummary } from '../../alarm/alarm';
import type { ListedAlarm } from '../../alarm/record';
import { listingOf, waitingFor } from '../../alarm/story';
import type { Transaction } from '../engine/transaction';
import { loadAlarms, STAGE, UNCLEARED } from './rows';

export interface AlarmQuery {
  node?: string;
  id?: string;
  /** Finds only alarms that have not cleared. */
  code?: number;
  limit: number;
  /** Up to so many alarms that have not cleared are listed, whatever the limit. */
  uncleared?: number;
}

/** The open ones, then those that are taken and have not cleared, then the rest. Each group is newest first. */
const GROUPS = [
  `stage IN (${STAGE.passedOn}, ${STAGE.unanswered})`,
  `${UNCLEARED} AND stage + 0 = ${STAGE.closed}`,
  `stage = ${STAGE.closed} AND slot IS NULL`,
];

export async function alarms(
  tx: Transaction,
  { node = '', id, code, limit, uncleared = 0 }: AlarmQuery,
): Promise<ListedAlarm[]> {
  const ids = id ? [id] : [];
  if (code !== undefined)
    ids.push(
      ...(await tx.column<string>(`SELECT id FROM alarms WHERE ${UNCLEARED} AND code = $1 LIMIT $2`, code, limit)),
    );
  for (const group of id || code !== undefined ? [] : GROUPS) {
    const room = (group === GROUPS.at(-1) ? limit : Math.max(limit, uncleared)) - ids.length;
    if (room <= 0) continue;
    const newest = `SELECT id FROM alarms WHERE ${group} AND (node = $1 OR $1 = '') ORDER BY raised_at DESC, code DESC LIMIT $2`;
    ids.push(...(await tx.column<string>(newest, node, room)));
  }
  const found = new Map((await loadAlarms(tx, 'id', ids)).map(({ alarm }) => [alarm.id, listingOf(alarm)]));
  return ids.flatMap((one) => found.get(one) ?? []);
}

export async function alarmSummaries(tx: Transaction): Promise<AlarmSummary[]> {
  const counts = await tx.query<[string, number]>(
    `SELECT node, count(*) FROM alarms WHERE stage < ${STAGE.closed} GROUP BY node`,
  );
  const summaries: AlarmSummary[] = [];
  for (const [node, open] of counts) {
    const newest = `SELECT id FROM alarms WHERE stage = ${STAGE.passedOn} AND node = $1 ORDER BY raised_at DESC LIMIT 1`;
    const [loaded] = await loadAlarms(tx, 'id', await tx.column<string>(newest, node));
    const [silenced = 0] = await tx.column<number>('SELECT count(*) FROM alarms WHERE silenced_node = $1', node);
    summaries.push({ node, open, silenced, waitingFor: loaded ? waitingFor(loaded.alarm) : [] });
  }
  return summaries;
}

export function countUncleared(tx: Transaction): Promise<[node: string, count: number][]> {
  return tx.query(`SELECT node, count(*) FROM alarms WHERE ${UNCLEARED} GROUP BY node`);
}

import type { ListedAlarm } from '../../message/alarm/record';
import { isoTime } from '../message';
import type { Transaction } from '../sql/transaction';
import type { Alarm, AlarmSummary } from './alarm';
import { loadAlarms, STAGE } from './rows';
import { isOpen, recordOf } from './rules';

export async function alarms(
  tx: Transaction,
  { node, id, limit }: { node?: string; id?: string; limit: number },
): Promise<ListedAlarm[]> {
  const newest = (stages: string): Promise<string[]> =>
    tx.column<string>(
      `SELECT id FROM alarms WHERE stage IN (${stages}) AND (node = $1 OR $1 = '') ORDER BY raised_at DESC, code DESC LIMIT $2`,
      node ?? '',
      limit,
    );
  const ids = id
    ? [id]
    : [...(await newest(`${STAGE.passedOn}, ${STAGE.unanswered}`)), ...(await newest(`${STAGE.closed}`))];
  return (await loadAlarms(tx, 'id', ids.slice(0, limit)))
    .map(({ alarm, context }) => ({
      ...recordOf(alarm, context.plan),
      node: alarm.node,
      open: isOpen(alarm),
      story: alarm.story.map((entry) => ({ ...entry, at: isoTime(entry.at) })),
    }))
    .reverse()
    .sort((a, b) => Number(b.open) - Number(a.open));
}

export async function alarmSummaries(tx: Transaction): Promise<AlarmSummary[]> {
  const counts = await tx.query<[string, number]>(
    `SELECT node, count(*) FROM alarms WHERE stage < ${STAGE.closed} GROUP BY node`,
  );
  const summaries: AlarmSummary[] = [];
  for (const [node, open] of counts) {
    const [json] = await tx.column<string>(
      `SELECT alarm FROM alarms WHERE stage = ${STAGE.passedOn} AND node = $1 ORDER BY raised_at DESC LIMIT 1`,
      node,
    );
    const story = json ? (JSON.parse(json) as Alarm).story : [];
    summaries.push({ node, open, waitingFor: story.findLast(({ event }) => event === 'alerted')?.who ?? [] });
  }
  return summaries;
}

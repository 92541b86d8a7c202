import { type Alarm, type AlarmPlan, isCurrent } from '../../alarm/alarm';
import { outcomeOf, waitsToBeSeen } from '../../alarm/outcome';
import type { Counted } from '../../alarm/tally';
import type { Parameter } from '../engine/database';
import type { Transaction } from '../engine/transaction';

/** Writes the tables `journal` and `alarm_teams`. Keys, names and teams are JSON, since a text column cannot hold all that they can. */

export type JournalRow = [raisedAt: number, id: string, ...rest: Parameter[]];

export function journalRowOf(alarm: Alarm): JournalRow {
  const { raisedAt, id, node, state, key, clearedAt = null, chattering } = alarm;
  const { takers, wasUnanswered, msToTake = null, msToClear = null } = outcomeOf(alarm);
  return [
    raisedAt,
    id,
    node,
    state,
    isCurrent(alarm) ? 1 : 0,
    waitsToBeSeen(alarm) ? clearedAt : null,
    JSON.stringify(key),
    JSON.stringify(takers),
    `${wasUnanswered ? 1 : 0},${chattering ? 1 : 0},${msToTake},${msToClear}`,
  ];
}

/** The figures of many rows as one text, since a driver takes far longer to hand over rows than to join them. */
export const PACKED_FIGURES = "string_agg(raised_at || ',' || alarm_key || ',' || takers || ',' || figures, ',')";

export function unpackFigures(packed: string, count: (alarm: Counted) => void): void {
  const values = JSON.parse(`[${packed}]`) as unknown[];
  for (let at = 0; at < values.length;) {
    count({
      raisedAt: values[at++] as number,
      key: values[at++] as string,
      taker: (values[at++] as string[])[0],
      unanswered: values[at++] as number,
      chattering: values[at++] as number,
      msToTake: values[at++] as number | null,
      msToClear: values[at++] as number | null,
    });
  }
}

/** Writes the rows that differ from what they were, where that is known. */
export async function writeJournal(
  tx: Transaction,
  alarms: { alarm: Alarm; stored?: { journal: JournalRow } }[],
): Promise<void> {
  const moved: Parameter[][] = [];
  const changed: JournalRow[] = [];
  for (const { alarm, stored } of alarms) {
    const row = journalRowOf(alarm);
    const before = stored?.journal;
    if (before && before[0] !== alarm.raisedAt) moved.push([before[0], alarm.id]);
    if (!before || row.some((value, column) => value !== before[column])) changed.push(row);
  }
  await deleteFromJournal(tx, moved);
  await tx.runBatch(
    `INSERT INTO journal SELECT * FROM ROWS($1, raised_at bigint, id text, node text, state text, active bigint,
       unseen_at bigint, alarm_key text, takers text, figures text) AS r WHERE true
     ON CONFLICT (raised_at, id) DO UPDATE SET state = excluded.state, active = excluded.active,
       unseen_at = excluded.unseen_at, alarm_key = excluded.alarm_key, takers = excluded.takers, figures = excluded.figures`,
    changed,
  );
}

/** Each place is a `raised_at` and an `id`. */
export function deleteFromJournal(tx: Transaction, places: Parameter[][]): Promise<void> {
  return tx.runBatch('DELETE FROM journal WHERE AMONG(journal, $1, raised_at bigint, id text)', places);
}

export const teamCell = (id: string = ''): string => JSON.stringify(id);

export function noteTeam(tx: Transaction, { node, team }: AlarmPlan): Promise<void> {
  return tx.run(
    `INSERT INTO alarm_teams VALUES ($1, $2)
     ON CONFLICT (node) DO UPDATE SET team = excluded.team WHERE alarm_teams.team <> excluded.team`,
    node,
    teamCell(team?.id),
  );
}

/** For a node that has no stored plan, and may have old alarms. */
export function followTeam(tx: Transaction, { node, team }: AlarmPlan): Promise<void> {
  return tx.run('UPDATE alarm_teams SET team = $2 WHERE node = $1 AND team <> $2', node, teamCell(team?.id));
}

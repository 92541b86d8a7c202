import { appliesTo } from '../../alarm/silence';
import type { Team } from '../../alarm/team';
import type { Parts } from '../operations/parts';
import type { BoardSilence } from '../views';

/** The silences that can cover the team's alarms. */
export async function teamSilences(parts: Parts, team: Team): Promise<BoardSilence[]> {
  const { alarms, store } = parts;
  const silences = (await alarms.silences.list()).filter((silence) => appliesTo(silence, team.id));
  const nodes = [...new Set(silences.flatMap(({ node }) => node ?? []))];
  const plans = await Promise.all(nodes.map(async (node) => alarms.planOf(node) ?? store.alarmPlan(node)));
  const own = new Set(nodes.filter((_node, index) => plans[index]?.team?.id === team.id));
  const isAlone = hasEveryAlarm(parts, team);
  return silences
    .filter(({ node }) => node === undefined || own.has(node))
    .map((silence) => ({ ...silence, canEnd: isAlone || (silence.node ?? silence.team) !== undefined }));
}

/** Nothing is known here of the teams of disabled nodes, or of another instance's. */
function hasEveryAlarm({ alarms, laneOwners, deploy, store }: Parts, team: Team): boolean {
  const isOthers = (node: string): boolean => (alarms.planOf(node) ?? { team }).team?.id !== team.id;
  return !store.shared && !deploy.mayHideBacklog && ![...laneOwners.keys()].some(isOthers);
}

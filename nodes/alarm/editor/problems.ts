import { entriesOf, MAX_STEPS, readSteps, ROLES } from '../../../src/message/alarm/steps';
import { findPerson, readTeam, type Team } from '../../../src/message/alarm/team';
import { isPlainObject } from '../../../src/message/options';
import { isEnvReference } from '../../../src/message/settings';
import { asText } from '../../editor/controls';
import type { Values } from '../../editor/form';
import type { Translate } from '../../editor/texts';
import { settingsIn } from '../../provider/editor/channels';
import { definitionOf } from '../../provider/editor/kinds';
import { countryOf, mayBeNumber } from '../../send/editor/recipients';

/** What would keep an alarm from reaching people, as far as that can be known before the deploy. */

const PROBLEMS_SHOWN = 3;

/** The chosen team as it is in the editor, deployed or not. */
export function teamOf(values: Values): Team | undefined {
  const node = RED.nodes.node(asText(values.team));
  return node && readTeam(node).team;
}

export function roleOf(entry: string): (typeof ROLES)[number] | undefined {
  return ROLES.find((role) => role === entry.toLowerCase());
}

export function stepsProblem(t: Translate, values: Values): string | undefined {
  const saved: unknown[] = Array.isArray(values.steps) ? values.steps : [];
  if (saved.length === 0) return t('problem.noSteps');
  if (saved.length > MAX_STEPS) return t('problem.tooManySteps', { max: MAX_STEPS });
  const { steps, badWaits } = readSteps(saved);
  const problems = steps.flatMap(({ to }, index) => {
    const step = index + 1;
    const row = saved[index];
    const entries = entriesOf(to);
    const found = entries.flatMap((entry) => entryProblem(t, step, entry, values) ?? []);
    if (entries.length === 0) found.push(t('problem.emptyStep', { step }));
    if (badWaits.includes(step) && !(isPlainObject(row) && isEnvReference(row.waitSeconds)))
      found.push(t('problem.wait', { step }));
    return found;
  });
  // Without a team, every role has the same problem.
  return [...new Set(problems)].slice(0, PROBLEMS_SHOWN).join(' ') || undefined;
}

function entryProblem(t: Translate, step: number, entry: string, values: Values): string | undefined {
  if (entry.includes('{{') || isEnvReference(values.team)) return undefined;
  const team = teamOf(values);
  const isReachable = (typed: string): boolean => isEnvReference(typed) || mayBeNumber(typed, countryOf(values));
  // Sooner or later a role is anybody in the team.
  const people = roleOf(entry) ? (team?.people ?? []) : [findPerson(team, entry) ?? []].flat();
  const unreachable = people.find(({ number }) => !isReachable(number));
  if (unreachable) return t('problem.badNumber', { entry: unreachable.name });
  if (people.length > 0 || isReachable(entry)) return undefined;
  return roleOf(entry) ? t('problem.needsTeam') : t('problem.unknown', { step, entry });
}

export function repliesProblem(t: Translate, { provider, fallback, fallback2 }: Values): string | undefined {
  const chosen = [provider, fallback, fallback2].map(asText).filter(Boolean);
  const isOneWay = (id: string): boolean => {
    const node = RED.nodes.node(id);
    return node !== undefined && !mayShareLogin(node).some(mayBringReplies);
  };
  return chosen.length > 0 && chosen.every(isOneWay) ? t('problem.noReplies') : undefined;
}

/** Replies also arrive through another node on the same account. The editor knows no logins, so the address must do. */
function mayShareLogin(provider: EditorNode): EditorNode[] {
  const found: EditorNode[] = [];
  RED.nodes.eachConfig((other) => {
    const isAlike = ['type', 'kind', 'host', 'url'].every((name) => asText(other[name]) === asText(provider[name]));
    if (isAlike && (other === provider || !other.d)) found.push(other);
  });
  return found;
}

function mayBringReplies(provider: EditorNode): boolean {
  const definition = definitionOf(provider.kind);
  return definition?.channels(settingsIn(definition, provider)).replies !== 'none';
}

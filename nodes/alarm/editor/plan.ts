import { entriesOf, readSteps } from '../../../src/message/alarm/steps';
import { findPerson, type Team } from '../../../src/message/alarm/team';
import { element } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import { formatNumber, type Translate } from '../../editor/texts';
import { readSetting } from '../../editor/validation';
import { SETTINGS } from '../settings';
import { roleOf, teamOf } from './problems';

/** Reads the steps back in a sentence. Each time is counted from the raise. */
export function showPlan(form: Form): void {
  const box = form.root.find('.sms-plan');
  form.onChange((values) => {
    const [steps, end] = describe(form.t, values);
    box
      .empty()
      .prop('hidden', !steps)
      .append(element('div', '', steps), element('div', 'sms-hint', end));
  });
}

function describe(t: Translate, values: Values): string[] {
  const { steps } = readSteps(values.steps);
  if (steps.length === 0) return [];
  const team = teamOf(values);
  const delay = Number(readSetting(SETTINGS.delaySeconds, values.delaySeconds) ?? 0);
  const rounds = Number(readSetting(SETTINGS.rounds, values.rounds) ?? 1);
  let elapsed = delay;
  const clauses = steps.map(({ to, waitSeconds }, index) => {
    const filled = { who: whoIn(t, to, team), time: duration(elapsed) };
    const isLastOfMany = index > 1 && index === steps.length - 1;
    const later = isLastOfMany ? 'plan.thenAfter' : 'plan.after';
    const clause = t(elapsed === 0 ? 'plan.now' : later, filled);
    elapsed += waitSeconds;
    return clause;
  });
  const sentence = `${clauses.join('; ')}.`;
  const end = t('plan.end', { time: duration(delay + (elapsed - delay) * rounds) });
  return [
    sentence.charAt(0).toUpperCase() + sentence.slice(1),
    rounds > 1 ? `${t('plan.rounds', { count: rounds })} ${end}` : end,
  ];
}

function whoIn(t: Translate, to: string, team: Team | undefined): string {
  const names = entriesOf(to).map((entry) => {
    const role = roleOf(entry);
    return role ? t(`roles.${role.slice(1)}`) : (findPerson(team, entry)?.name ?? entry);
  });
  return new Intl.ListFormat(RED.i18n.lang()).format(names) || t('plan.nobody');
}

function duration(seconds: number): string {
  const amounts = { hour: Math.floor(seconds / 3600), minute: Math.floor((seconds % 3600) / 60), second: seconds % 60 };
  return Object.entries(amounts)
    .filter(([unit, amount]) => amount > 0 || (unit === 'second' && seconds === 0))
    .map(([unit, amount]) => formatNumber(amount, { style: 'unit', unit, unitDisplay: 'long' }))
    .join(' ');
}

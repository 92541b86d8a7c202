import { entriesOf, readSteps } from '../../../src/alarm/steps';
import { findPerson, type Team } from '../../../src/alarm/team';
import { element } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import { formatNumber, type Translate } from '../../editor/texts';
import { readSetting } from '../../editor/validation';
import { providersOf } from '../../provider/editor/channels';
import { SETTINGS } from '../settings';
import { roleOf, teamOf, wordsIn } from './problems';

/** Reads the steps back in a sentence. Each time is counted from the raise. What is set in the folded sections follows. */
export function showPlan(form: Form): void {
  const box = form.root.find('.sms-plan');
  form.onChange((values) => {
    const [steps, end] = describe(form.t, values);
    box
      .empty()
      .prop('hidden', !steps)
      .append(element('div', '', steps), element('div', 'sms-hint', [end, ...foldedRules(form.t, values)].join(' ')));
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

function foldedRules(t: Translate, values: Values): string[] {
  const read = (name: keyof typeof SETTINGS): unknown => readSetting(SETTINGS[name], values[name]);
  const failover = Number(read('failoverSeconds'));
  const chatter = Number(read('chatterSeconds'));
  const code = Number(read('firstCode'));
  const declining = wordsIn(values, 'declineWords');
  const words = new Intl.ListFormat(RED.i18n.lang(), { type: 'disjunction' }).format(declining);
  return [
    failover > 0 && providersOf(values).length > 1 && t('plan.failover', { time: duration(failover) }),
    chatter > 0 && t('plan.chatter', { time: duration(chatter) }),
    code > 1 && t('plan.firstCode', { code }),
    read('needCode') === true && t('plan.needCode'),
    declining.length > 0 && t('plan.decline', { words }),
    read('confirmTaken') === true && t('plan.confirm'),
  ].filter((sentence) => sentence !== false);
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

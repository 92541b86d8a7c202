import { readingOf } from '../../../src/alarm/condition/reading';
import { readRules, type Rule, type RuleSet, verdictOf } from '../../../src/alarm/condition/rules';
import { messageFor, Source } from '../../../src/alarm/condition/source';
import { asText } from '../../editor/controls';
import { element, icon, note } from '../../editor/dom';
import type { Form } from '../../editor/form';
import type { Translate } from '../../editor/texts';

/** Adds a box for a reading to try, which is not saved, and shows what each alarm would do with it. */
export function addSample(form: Form): void {
  const { t } = form;
  const id = 'sms-condition-sample';
  const input = element('input').attr({ id, type: 'text', placeholder: t('sample.placeholder'), autocomplete: 'off' });
  const label = element('label', 'sms-label')
    .attr('for', id)
    .append(icon('flask fa-fw'), element('span', '', t('sample.label')));
  const result = element('div', 'sms-sample-result sms-indented').attr('aria-live', 'polite');
  const row = element('div', 'form-row sms-row').append(label, element('div', 'sms-control').append(input));
  form.root.find('.sms-sample').append(row, result);
  form.onChange((values) => {
    const typed = asText(input.val()).trim();
    const rules = readRules(values.rules);
    result.empty().append(typed ? [...rules.alarms].map(([name, all]) => outcomeOf(t, rules, name, all, typed)) : []);
  });
}

function outcomeOf(t: Translate, rules: RuleSet, name: string, levels: Rule[], typed: string): JQuery {
  const reading = readingOf(typed);
  const verdicts = levels.filter(({ test }) => test !== 'silent').map((rule) => verdictOf(rule, reading));
  if (verdicts.includes(undefined)) return note('bad', `${name}: ${t('sample.unreadable')}`);
  const source = new Source(t('sample.topic'), 0, []);
  source.value = reading.value;
  const raise = source.judge(rules, (rule) => verdictOf(rule, reading)).find((change) => change.name === name);
  if (raise?.rule)
    return note('warning', `${name}: ${t(`sample.${raise.rule.severity}`)}`, asText(messageFor(raise).payload));
  if (verdicts.length === 0) return note('neutral', `${name}: ${t('sample.timed')}`);
  if (verdicts.includes('deadband')) return note('info', `${name}: ${t('sample.deadband')}`);
  return note('good', `${name}: ${t('sample.clear')}`);
}

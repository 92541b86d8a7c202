import {
  DEFAULT_TEXTS,
  hasDeadband,
  hasLimit,
  readRules,
  type Rule,
  type RuleProblem,
  type Test,
  TESTS,
} from '../../../src/alarm/condition/rules';
import { SEVERITIES } from '../../../src/alarm/record';
import { objectOf } from '../../../src/common/values';
import { isEnvReference } from '../../../src/sms/settings';
import { readAmount, readDuration } from '../../editor/amounts';
import { asText, type Control } from '../../editor/controls';
import { element, option } from '../../editor/dom';
import type { Form } from '../../editor/form';
import { rowInput, rowList } from '../../editor/row-list';
import { formatNumber, type Translate } from '../../editor/texts';
import { SETTINGS } from '../settings';

type SavedRule = Record<string, unknown>;

export const NEW_RULE: SavedRule = { name: '', test: 'above', limit: '', deadband: '', severity: 'critical', text: '' };

/** Whether the problem is with a `${NAME}`, which is judged only at deploy. */
export function usesVariable(row: unknown, kind: RuleProblem['kind']): boolean {
  return isEnvReference(objectOf(row)[kind === 'bit' || kind === 'seconds' ? 'limit' : kind]);
}

/** Adds the list of rules, each with the sentence that reads it back. */
export function addRules(form: Form): void {
  const { t, node } = form;
  const { row } = form.add('rules', SETTINGS.rules, {
    control: () =>
      rowList<SavedRule>({
        rows: Array.isArray(node.rules) ? node.rules.map(objectOf) : [],
        blank: NEW_RULE,
        addLabel: t('rule.add'),
        controlOf: (rule) => ruleControl(t, rule),
      }),
  });
  form.onChange((values) => {
    const { rows, alarms } = readRules(values.rules);
    row.find('.sms-rule-sentence').each((index, place) => {
      const rule = rows[index];
      $(place).text(rule ? sentenceOf(t, rule, Number(alarms.get(rule.name)?.length) > 1) : '');
    });
  });
}

function ruleControl(t: Translate, saved: SavedRule): Control {
  const box = (part: string, placeholder: string = t(`rule.${part}`)): JQuery =>
    rowInput(`sms-rule-${part}`, t(`rule.${part}`), shown(saved[part]), placeholder);
  const menu = (part: string, choices: readonly string[], chosen: string): JQuery =>
    element('select', `sms-rule-${part}`)
      .attr({ title: t(`rule.${part}`), 'aria-label': t(`rule.${part}`) })
      .append(choices.map((choice) => option(choice, t(`${part}.${choice}`))))
      // What was saved and is no choice stays in view, as its problem does.
      .append(choices.includes(chosen.toLowerCase()) ? [] : option(chosen, chosen))
      .val(choices.includes(chosen.toLowerCase()) ? chosen.toLowerCase() : chosen);
  const [name, limit, deadband, text] = [box('name'), box('limit'), box('deadband'), box('text')];
  const test = menu('test', TESTS, asText(saved.test));
  const severity = menu('severity', SEVERITIES, asText(saved.severity) || 'critical');

  const follow = (): void => {
    const chosen = test.val() as Test;
    const label = t.optional(`limitOf.${chosen}`) ?? t('rule.limit');
    limit.prop('hidden', !hasLimit(chosen)).attr({ placeholder: label, title: label, 'aria-label': label });
    deadband.prop('hidden', !hasDeadband(chosen));
    text.attr('placeholder', DEFAULT_TEXTS[chosen] ?? '');
  };
  test.on('change', follow);
  follow();

  const read = (): SavedRule => {
    const chosen = test.val();
    const typed = asText(limit.val()).trim();
    return {
      name: name.val(),
      test: chosen,
      ...(hasLimit(chosen) && { limit: chosen === 'silent' ? (readDuration(typed, 1) ?? typed) : amountOf(typed) }),
      ...(hasDeadband(chosen) && { deadband: amountOf(asText(deadband.val()).trim()) }),
      severity: severity.val(),
      text: text.val(),
    };
  };
  const lines = [
    element('div', 'sms-rule-line').append(name, test, limit, deadband),
    element('div', 'sms-rule-line').append(severity, text),
    element('div', 'sms-rule-sentence'),
  ];
  return { element: element('div', 'sms-rule').append(lines), read };
}

/** What is no number is kept as typed, as `${NAME}` must be. */
function amountOf(typed: string): number | string {
  const size = readAmount(typed.replace(/^-/, ''));
  if (size === undefined) return typed;
  return typed.startsWith('-') ? -size : size;
}

/** As `amountOf` reads it back. */
function shown(saved: unknown): string {
  if (typeof saved !== 'number') return asText(saved);
  return formatNumber(saved, { useGrouping: false, maximumSignificantDigits: 17, numberingSystem: 'latn' });
}

function sentenceOf(t: Translate, rule: Rule, isLevel: boolean): string {
  const { test, name, limit, clearsAt, severity } = rule;
  const values = { limit: test === 'silent' ? durationOf(limit) : shown(limit), clearsAt: shown(clearsAt) };
  const raises = t(`sentence.${isLevel ? 'level' : 'alarm'}.${severity}`);
  // The name is the user's text, in which the catalogue must not look for placeholders.
  return `${raises} "${name}" ${t(`sentence.${test}`, values)}`;
}

function durationOf(seconds: number): string {
  if (seconds % 3600 === 0) return `${shown(seconds / 3600)} h`;
  return seconds % 60 === 0 ? `${shown(seconds / 60)} min` : `${shown(seconds)} s`;
}

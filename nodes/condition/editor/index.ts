import { MAX_RULES, LAST_BIT, readRules } from '../../../src/alarm/condition/rules';
import { isTopic, MAX_TOPICS } from '../../../src/alarm/condition/sources';
import { asText } from '../../editor/controls';
import type { Check, Form } from '../../editor/form';
import { registerNode } from '../../editor/register';
import { formatNumber, translator } from '../../editor/texts';
import { problemWith, readSetting } from '../../editor/validation';
import { addTypedLine, typedProblem, type TypedSetting } from '../../send/editor/typed-inputs';
import { SETTINGS } from '../settings';
import './condition.css';
import { addRules, NEW_RULE, usesVariable } from './rules';
import { addSample } from './sample';

const PROBLEMS_SHOWN = 3;

const t = translator('sms-condition');
const VALUE: TypedSetting = { name: 'value', value: SETTINGS.value, type: SETTINGS.valueType };

function rulesProblem(saved: unknown): string | undefined {
  if (!Array.isArray(saved) || saved.length === 0) return t('problem.noRules');
  const problems = readRules(saved)
    .problems.filter(({ rule, kind }) => !usesVariable(saved[rule - 1], kind))
    .map(({ rule, kind }) => t(`problem.rule.${kind}`, { rule, max: MAX_RULES, lastBit: LAST_BIT }));
  return problems.slice(0, PROBLEMS_SHOWN).join(' ') || undefined;
}

function topicsProblem(saved: unknown): string | undefined {
  const topics = (readSetting(SETTINGS.topics, saved) ?? []) as string[];
  if (topics.length > MAX_TOPICS) return t('problem.tooManyTopics', { max: formatNumber(MAX_TOPICS) });
  return topics.every(isTopic) ? undefined : t('problem.filter');
}

const check: Check = (name, setting, values) => {
  if (name === 'value') return typedProblem(VALUE, values);
  if (name === 'rules') return rulesProblem(values.rules);
  return problemWith(t, setting, values[name]) ?? (name === 'topics' ? topicsProblem(values.topics) : undefined);
};

function prepare(form: Form): void {
  addTypedLine(form, VALUE, asText(form.node.value ?? SETTINGS.value.default));
  addRules(form);
  form.addRest(SETTINGS);
  addSample(form);
}

export function register(): void {
  registerNode({
    type: 'sms-condition',
    settings: SETTINGS,
    ports: { inputs: 1, outputs: 1 },
    initial: (name, setting) => (name === 'rules' ? [NEW_RULE] : setting.default),
    label: (node) => [...readRules(node.rules).alarms.keys()].slice(0, 3).join(', '),
    check,
    prepare,
  });
}

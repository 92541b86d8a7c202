import { LAST_BIT, MAX_RULES, readRules, type RuleProblem, TESTS } from '../../src/alarm/condition/rules';
import { isTopic, MAX_TOPICS } from '../../src/alarm/condition/sources';
import { messageOf, quote } from '../../src/common/errors';
import { isPlainObject } from '../../src/common/values';
import type { ConditionSpec } from '../../src/pipeline/pipeline';
import { isEnvReference, parseSetting } from '../../src/sms/settings';
import type { NodeConfig } from '../runtime/red';
import { SETTINGS } from './settings';

const LEFT_OUT = 'Until then, it is left out.';
const NO_DEADBAND = 'Until then, it has none.';

const PROBLEMS: Record<RuleProblem['kind'], string> = {
  tooMany: `and those after it are left out, as a node has at most ${MAX_RULES}. Move them to another node.`,
  test: `has no known test. Choose one of ${TESTS.join(', ')}. ${LEFT_OUT}`,
  limit: `has a limit that is no number. Correct it. ${LEFT_OUT}`,
  bit: `names no bit. Give a number from 0 to ${LAST_BIT}. ${LEFT_OUT}`,
  seconds: `has no time. Give the seconds without a reading, above 0. ${LEFT_OUT}`,
  deadband: `has a deadband that is no number from 0 up. Correct it. ${NO_DEADBAND}`,
  pastZero: `has a deadband that is wider than its limit, so it might never clear. Narrow it. ${NO_DEADBAND}`,
  pastOpposite: `has a deadband that reaches past the opposite rule's limit. Narrow it. ${NO_DEADBAND}`,
  severity: 'has no known severity. Choose critical or warning. Until then, it is critical.',
};

/** Whatever can be read of the rules and topics is used, and the rest is named. */
export function readSpec(config: NodeConfig): { spec: ConditionSpec; problems: string[] } {
  const rules = readRules(config.rules);
  const problems = rules.problems.map(({ rule, kind }) => {
    const row: unknown = (config.rules as unknown[])[rule - 1];
    const name = isPlainObject(row) && row.name ? ` (${quote(row.name)})` : '';
    const unset = isPlainObject(row) && Object.values(row).find(isEnvReference);
    return `Rule ${rule}${name} ${PROBLEMS[kind]}${unset ? ` The variable ${unset} is not set.` : ''}`;
  });
  if (rules.rows.length === 0) problems.push('The node has no rules, so it raises nothing. Add one.');

  let listed: string[] = [];
  try {
    listed = parseSetting('topics', SETTINGS.topics, config.topics) as string[];
  } catch (error) {
    problems.push(messageOf(error));
  }
  const filter = listed.find((entry) => !isTopic(entry));
  if (filter) problems.push(`${quote(filter)} in "Topics" is left out. Name each source's own topic, with no + or #.`);
  if (listed.length > MAX_TOPICS)
    problems.push(`Only the first ${MAX_TOPICS} of "Topics" are watched. Share them among several nodes.`);
  return { spec: { node: config.id, rules, topics: new Set(listed.filter(isTopic).slice(0, MAX_TOPICS)) }, problems };
}

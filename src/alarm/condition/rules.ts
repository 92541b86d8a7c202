import { isPlainObject, trimmed } from '../../common/values';
import { isBlank } from '../../sms/settings';
import { SEVERITIES, type Severity } from '../record';
import { bitOf, type Reading, readingOf } from './reading';

export const TESTS = ['above', 'below', 'on', 'off', 'bit', 'silent'] as const;
export const MAX_RULES = 200;
export const LAST_BIT = 63;

export type Test = (typeof TESTS)[number];

export interface Rule {
  name: string;
  test: Test;
  /** 0 for `on` and `off`. */
  limit: number;
  /** Where an `above` or `below` that holds lets go: its limit, moved back by the deadband. */
  clearsAt: number;
  severity: Severity;
  text: string;
}

/** A rule with a bad test or limit is left out. One with a bad deadband goes without it, and a bad severity is critical. */
export interface RuleProblem {
  /** Counts from 1. */
  rule: number;
  kind: 'tooMany' | 'test' | 'limit' | 'bit' | 'seconds' | 'deadband' | 'pastZero' | 'pastOpposite' | 'severity';
}

export interface RuleSet {
  /** In the places that they were saved in. One that is left out is undefined. */
  rows: (Rule | undefined)[];
  /** The levels of each alarm, by its name. */
  alarms: Map<string, Rule[]>;
  /** The names of the rules that are left out. */
  unusable: Set<string>;
  problems: RuleProblem[];
}

export const DEFAULT_TEXTS: Record<Test, string> = {
  above: '{{topic}} {{name}}: {{value}} (limit {{limit}})',
  below: '{{topic}} {{name}}: {{value}} (limit {{limit}})',
  on: '{{topic}} {{name}}: on',
  off: '{{topic}} {{name}}: off',
  bit: '{{topic}} {{name}}: bit {{limit}} is set',
  silent: '{{topic}}: no reading for {{limit}} s',
};

export const hasDeadband = (test: unknown): boolean => test === 'above' || test === 'below';
export const hasLimit = (test: unknown): boolean => test !== 'on' && test !== 'off';

export function readRules(saved: unknown): RuleSet {
  const set: RuleSet = { rows: [], alarms: new Map(), unusable: new Set(), problems: [] };
  for (const [index, given] of (Array.isArray(saved) ? saved : []).entries()) {
    const row = isPlainObject(given) ? given : {};
    const name = trimmed(row.name) || trimmed(row.test).toLowerCase();
    const report = (kind: RuleProblem['kind']): undefined => void set.problems.push({ rule: index + 1, kind });
    if (index === MAX_RULES) report('tooMany');
    const rule = index < MAX_RULES ? readRule(name, row, report) : undefined;
    set.rows.push(rule);
    if (rule) set.alarms.set(name, [...(set.alarms.get(name) ?? []), rule]);
    else set.unusable.add(name);
  }
  for (const [index, rule] of set.rows.entries()) {
    const kind = rule && widthProblem(rule, set.rows);
    if (!rule || !kind) continue;
    // An alarm that can never clear would hide every later fault.
    rule.clearsAt = rule.limit;
    set.problems.push({ rule: index + 1, kind });
  }
  set.problems.sort((a, b) => a.rule - b.rule);
  return set;
}

function readRule(
  name: string,
  row: Record<string, unknown>,
  report: (kind: RuleProblem['kind']) => undefined,
): Rule | undefined {
  const test = TESTS.find((known) => known === trimmed(row.test).toLowerCase());
  if (!test) return report('test');
  const limit = hasLimit(test) ? (readingOf(row.limit).number ?? NaN) : 0;
  if (test === 'bit' && !(Number.isInteger(limit) && limit >= 0 && limit <= LAST_BIT)) return report('bit');
  if (test === 'silent' && !(limit > 0)) return report('seconds');
  if (Number.isNaN(limit)) return report('limit');

  const width = hasDeadband(test) && !isBlank(row.deadband) ? (readingOf(row.deadband).number ?? NaN) : 0;
  if (!(width >= 0)) report('deadband');
  const severity = SEVERITIES.find((known) => known === trimmed(row.severity).toLowerCase());
  if (!severity && !isBlank(row.severity)) report('severity');
  return {
    name,
    test,
    limit,
    clearsAt: width > 0 ? sum(limit, test === 'above' ? -width : width) : limit,
    severity: severity ?? 'critical',
    text: trimmed(row.text) || DEFAULT_TEXTS[test],
  };
}

/** Rounded to the digits that people type, since 0.3 - 0.1 is not 0.2 in binary. */
function sum(a: number, b: number): number {
  const decimals = 14 - Math.ceil(Math.log10(Math.max(Math.abs(a), Math.abs(b))));
  return Number((a + b).toFixed(Math.min(Math.max(decimals, 0), 100)));
}

function widthProblem({ test, limit, clearsAt }: Rule, rules: RuleSet['rows']): RuleProblem['kind'] | undefined {
  if (limit * clearsAt < 0) return 'pastZero';
  const isPast = (other?: Rule): boolean =>
    other !== undefined &&
    hasDeadband(other.test) &&
    other.test !== test &&
    (other.limit - limit) * (other.limit - clearsAt) < 0;
  return rules.some(isPast) ? 'pastOpposite' : undefined;
}

/** Within the deadband, a rule stays as it was. */
export type Verdict = 'holds' | 'clear' | 'deadband';

/** Gives nothing if the rule cannot read the reading. Silence is not judged by one. */
export function verdictOf({ test, limit, clearsAt }: Rule, reading: Reading): Verdict | undefined {
  if (test === 'silent') return undefined;
  if (test === 'above' || test === 'below') {
    const { number } = reading;
    if (number === undefined) return undefined;
    if (test === 'above' ? number > limit : number < limit) return 'holds';
    return (test === 'above' ? number > clearsAt : number < clearsAt) ? 'deadband' : 'clear';
  }
  const isOn = test === 'bit' ? bitOf(reading, limit) : reading.isOn;
  if (isOn === undefined) return undefined;
  return isOn === (test !== 'off') ? 'holds' : 'clear';
}

/** Of an alarm's levels that hold, the most severe speaks. Among equals it is the furthest limit, and then the first. */
export function outranks(rule: Rule, other: Rule): boolean {
  if (rule.severity !== other.severity) return rule.severity === 'critical';
  if (rule.test !== other.test || rule.test === 'bit') return false;
  return rule.test === 'below' ? rule.limit < other.limit : rule.limit > other.limit;
}

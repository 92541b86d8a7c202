import type { ProviderDefinition } from '../../../src/providers/definition';
import { readPrefix } from '../../../src/sms/prefix';
import { isBlank, isEnvReference, type Setting } from '../../../src/sms/settings';
import type { Check, Values } from '../../editor/form';
import { problemWith, readSetting } from '../../editor/validation';
import { definitionOf, KIND, settingsOf, t } from './kinds';
import { templateProblem } from './template-problems';

/** A prefix that cannot be read matches no number, so the provider would be passed over, or used, unnoticed. */
function prefixProblem(setting: Setting, value: unknown): string | undefined {
  if (isEnvReference(value)) return undefined;
  const prefix = (readSetting(setting, value) as string[]).find((entry) => readPrefix(entry) === undefined);
  return prefix && t('badPrefix', { prefix });
}

/** Of several ways to log in, the one that has been begun is to be finished, or else the first. */
function loginProblem({ logins = [], kind }: ProviderDefinition, name: string, values: Values): string | undefined {
  const isGiven = (credential: string): boolean => !isBlank(values[credential]);
  if (isGiven(name) || logins.some((login) => login.every(isGiven))) return undefined;
  const login = logins.find((names) => names.some(isGiven)) ?? logins[0];
  return login?.includes(name) ? t(`kinds.${kind}.needsLogin`) : undefined;
}

export const check: Check = (name, _setting, values) => {
  const definition = definitionOf(values.kind);
  const setting = name === 'kind' ? KIND : settingsOf(definition)[name];
  if (!setting) return undefined;
  const problem = problemWith(t, setting, values[name]);
  if (problem) return problem;
  if (name === 'prefixes' || name === 'exceptPrefixes') return prefixProblem(setting, values[name]);
  return definition && (loginProblem(definition, name, values) ?? templateProblem(name, values));
};

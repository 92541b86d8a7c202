import type { Failure } from '../../../src/common/errors';
import { compact } from '../../../src/common/values';
import {
  type CustomHttpSettings,
  definition,
  HARMLESS,
  mistakesIn,
  type Phrase,
  withPreset,
} from '../../../src/providers/http/definition';
import { withLabels } from '../../../src/sms/setting-labels';
import { failureNote } from '../../editor/admin';
import { note } from '../../editor/dom';
import type { Values } from '../../editor/form';
import { readSetting } from '../../editor/validation';
import { definitionOf, settingsOf, t, textsOf } from './kinds';

export function worded({ key, setting, values }: Phrase): string {
  return t(`kinds.http.phrases.${key}`, { ...values, setting: setting && textsOf(definition, setting)('label') });
}

/** What Custom HTTP would say against this field. A `${NAME}`, or a credential that is not loaded, may be anything. */
export function templateProblem(name: string, values: Values): string | undefined {
  if (definitionOf(values.kind)?.kind !== definition.kind || !(name in HARMLESS)) return undefined;
  const entries = Object.entries(settingsOf(definition)).map(([each, setting]) => {
    const isUnknown = setting.type === 'credential' && values[each] === undefined;
    return [each, isUnknown ? undefined : readSetting(setting, values[each])] as const;
  });
  const known = compact(Object.fromEntries(entries));
  if (known.preset === undefined) return undefined;
  const mistakes = mistakesIn(withPreset({ ...HARMLESS, ...known } as CustomHttpSettings));
  const mistake = mistakes.find(({ setting }) => setting === name);
  return mistake && worded(mistake);
}

/** The runtime words its failures in English and by property. One that is about a setting is said anew. */
export function providerFailureNote(kind: unknown, failure: Failure): JQuery {
  const provider = definitionOf(kind);
  const labelOf = (name: string): string | undefined => textsOf(provider, name)('label');
  const message = withLabels(failure.message, labelOf);
  const [, name = '', variable] =
    /^The setting "(\w+)"(?: names the environment variable (\S+),)?/.exec(failure.message) ?? [];
  const setting = labelOf(name);
  if (!setting) return failureNote(t, { ...failure, message });
  let rule = t.optional(`faults.rules.${name}`);
  if (message.endsWith('Use ASCII.')) rule = t('faults.ascii');
  if (variable) rule = t('faults.unset', { variable });
  return note('bad', t('faults.correct', { setting }), rule ?? message);
}

import { isEnvReference, parseSetting, type Setting, SettingError } from '../../src/sms/settings';
import { countryMeant } from './countries';
import type { Translate } from './texts';

/** What the runtime would say against this value, in the user's language. `${NAME}` is judged only at deploy. */
export function problemWith(t: Translate, setting: Setting, value: unknown): string | undefined {
  if (isEnvReference(value)) return undefined;
  try {
    parseSetting('', setting, value);
    return undefined;
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    if (setting.type === 'choice') return t('problem.choice', { choices: setting.choices.filter(Boolean).join(', ') });
    const code = error.problem === 'country' && countryMeant(String(value));
    if (code) return t('problem.countryMeant', { code });
    if (setting.type !== 'number' || error.problem !== 'number') return t(`problem.${error.problem}`);
    const { min, max, integer } = setting;
    return t(`problem.${integer ? 'integer' : 'number'}${max === undefined ? 'From' : 'Between'}`, {
      min,
      max,
    });
  }
}

/** The value as the runtime would read it, or undefined when that cannot be known here. */
export function readSetting(setting: Setting, value: unknown): unknown {
  try {
    return parseSetting('', setting, value);
  } catch {
    return undefined;
  }
}

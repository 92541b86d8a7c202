import { DEFINITIONS } from 'sms:definitions';
import type { ProviderDefinition } from '../../../src/providers/definition';
import type { ChoiceSetting, Setting, SettingsTable } from '../../../src/sms/settings';
import { type SettingTexts, settingTexts, translator } from '../../editor/texts';
import { readSetting } from '../../editor/validation';

export const t = translator('sms-provider');

const DEFAULT_KIND = 'sandbox';

export const KIND: ChoiceSetting = {
  type: 'choice',
  default: DEFAULT_KIND,
  choices: [...new Set([DEFAULT_KIND, ...DEFINITIONS.map(({ kind }) => kind)])],
};

/** Undefined when the kind is `${NAME}`, or unknown. */
export function definitionOf(kind: unknown): ProviderDefinition | undefined {
  const name = readSetting(KIND, kind);
  return DEFINITIONS.find((definition) => definition.kind === name);
}

const variantsOf = (name: string): Setting[] => DEFINITIONS.flatMap(({ settings }) => settings[name] ?? []);

export const isCommon = (name: string): boolean => variantsOf(name).length === DEFINITIONS.length;

/** A setting that admits what any kind admits under this name. */
function loosest(name: string, first: Setting): Setting {
  const variants = variantsOf(name);
  if (isCommon(name)) return first;
  const { required, ...setting } = first;
  if (setting.type === 'credential' || setting.type === 'node') return setting;
  if (variants.every((variant) => variant === first)) return { ...setting, advanced: true };
  return { type: 'text', default: '', advanced: true };
}

/** Every kind's settings: the node's properties, and the form's fields while the kind is not known. */
export const ALL_SETTINGS: SettingsTable = Object.fromEntries(
  DEFINITIONS.flatMap(({ settings }) => Object.entries(settings)).map(([name, one]) => [name, loosest(name, one)]),
);

export function settingsOf(definition: ProviderDefinition | undefined): SettingsTable {
  return definition?.settings ?? ALL_SETTINGS;
}

/** A kind's own wording goes before the shared one. With no kind, any kind's label is better than none. */
export function textsOf(definition: ProviderDefinition | undefined, name: string): SettingTexts {
  const sectionOf = ({ kind }: ProviderDefinition): string => `kinds.${kind}.settings`;
  if (definition) return settingTexts(t, name, [sectionOf(definition), 'settings']);
  const anyKind = settingTexts(t, name, DEFINITIONS.map(sectionOf));
  return (part) => settingTexts(t, name)(part) ?? (/^(label|choices)/.test(part) ? anyKind(part) : undefined);
}

/** Such as "simulated": it follows the provider's name wherever that is shown. */
export function tagOf(definition: ProviderDefinition | undefined): string | undefined {
  return definition && t.optional(`kinds.${definition.kind}.tag`);
}

export const kindTexts: SettingTexts = (part) => {
  const definition = DEFINITIONS.find(({ kind }) => part === `choices.${kind}`);
  if (!definition) return settingTexts(t, 'kind')(part);
  const tag = tagOf(definition);
  return tag ? `${definition.label} (${tag})` : definition.label;
};

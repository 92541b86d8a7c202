import { isBlank, type SettingsOf, type SettingsTable } from '../../sms/settings';
import { COMMON_SETTINGS, HTTP_SETTINGS, type ProviderDefinition, WEBHOOK_SETTINGS } from '../definition';
import { PRESETS } from './presets';

// The form takes these from here, since the editor imports nothing else of a provider.
export { HARMLESS, mistakesIn } from './mistakes';
export type { Phrase } from './phrases';
export { type Preset, PRESETS } from './presets';
export { type Finding, type Preview, SAMPLE_TEXT, type Verdict } from './preview-shape';

/** How to talk to the gateway. None has a default, since the preset supplies what is empty. */
export const TEMPLATE_SETTINGS = {
  format: { type: 'choice', default: '', choices: ['', 'query', 'form', 'json'], advanced: true },
  path: { type: 'text', default: '', advanced: true },
  fields: { type: 'text', default: '', multiline: true, advanced: true },
  headers: { type: 'text', default: '', multiline: true, advanced: true },
  answerFields: { type: 'text', default: '', multiline: true, advanced: true },
  answerMap: { type: 'text', default: '', multiline: true, advanced: true },
  reportFields: { type: 'text', default: '', multiline: true, advanced: true },
  reportMap: { type: 'text', default: '', multiline: true, advanced: true },
  inboundFields: { type: 'text', default: '', multiline: true, advanced: true },
  testPath: { type: 'text', default: '', advanced: true },
} as const satisfies SettingsTable;

const settings = {
  preset: { type: 'choice', default: 'custom', choices: Object.keys(PRESETS) },
  url: { type: 'text', default: '', format: 'url' },
  username: { type: 'credential', default: '', secret: false },
  password: { type: 'credential', default: '', secret: true },
  ...COMMON_SETTINGS,
  ...WEBHOOK_SETTINGS,
  ...TEMPLATE_SETTINGS,
  partLimit: { type: 'number', default: undefined, min: 1, max: 255, integer: true, advanced: true },
  concurrency: { type: 'number', default: 1, min: 1, max: 64, integer: true, advanced: true },
  ...HTTP_SETTINGS,
} as const satisfies SettingsTable;

export type CustomHttpSettings = SettingsOf<typeof settings>;

/** A preset is applied here and never saved, so that a corrected one reaches existing nodes. */
export function withPreset(own: CustomHttpSettings): CustomHttpSettings {
  const supplied = Object.entries(PRESETS[own.preset] ?? {}).filter(([name]) =>
    isBlank(own[name as keyof CustomHttpSettings]),
  );
  return { ...own, ...Object.fromEntries(supplied) };
}

export const definition: ProviderDefinition<typeof settings> = {
  kind: 'http',
  label: 'Custom HTTP',
  settings,
  endpoints: ['dlr', 'mo'],
  channels(own) {
    const { publicUrl, reportFields, inboundFields } = withPreset(own);
    return {
      reports: publicUrl && reportFields ? 'push' : 'none',
      replies: publicUrl && inboundFields ? 'push' : 'none',
    };
  },
};

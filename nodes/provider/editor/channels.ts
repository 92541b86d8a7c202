import type { ProviderDefinition } from '../../../src/providers/definition';
import { isEnvReference, type SettingsOf, type SettingsTable } from '../../../src/sms/settings';
import { note } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import { readSetting } from '../../editor/validation';
import { definitionOf, t } from './kinds';

/** Works on a half-filled form: a text from a variable counts as set, and any other unreadable value as its default. */
export function settingsIn(definition: ProviderDefinition, values: Values): SettingsOf<SettingsTable> {
  const entries = Object.entries(definition.settings).map(([name, setting]) => {
    const value = values[name];
    if (setting.type === 'text' && isEnvReference(value)) return [name, value];
    return [name, readSetting(setting, value) ?? readSetting(setting, undefined) ?? setting.default];
  });
  return Object.fromEntries(entries) as SettingsOf<SettingsTable>;
}

/** Says how reports and replies will arrive with these settings, or that they cannot, and gives the kind's warnings. */
export function showChannels(form: Form): void {
  const box = form.root.find('.sms-channels');
  form.onChange((values) => {
    const definition = definitionOf(values.kind);
    box.empty();
    if (!definition) return;
    const settings = settingsIn(definition, values);
    const channels = definition.channels(settings);
    const withPublicUrl = definition.channels({ ...settings, publicUrl: 'https://example.com' });
    for (const what of ['reports', 'replies'] as const) {
      const channel = channels[what];
      const remedy = channel === 'none' && withPublicUrl[what] !== 'none' ? t('channels.setPublicUrl') : undefined;
      const text = t.optional(`kinds.${definition.kind}.channels.${what}`) ?? t(`channels.${what}.${channel}`);
      box.append(note(channel === 'none' ? 'warning' : 'good', text, remedy));
    }
    for (const key of definition.warnings?.(settings) ?? []) {
      box.append(note('warning', t(`kinds.${definition.kind}.warnings.${key}`)));
    }
  });
}

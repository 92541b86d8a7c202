import type { Channel, Channels, ProviderDefinition } from '../../../src/providers/definition';
import { isEnvReference, type SettingsOf, type SettingsTable } from '../../../src/sms/settings';
import { asText } from '../../editor/controls';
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

/** The ids of a node's provider and fallbacks. */
export function providersOf({ provider, fallback, fallback2 }: Values): string[] {
  return [...new Set([provider, fallback, fallback2].map(asText).filter(Boolean))];
}

/** Undefined when that is known only at deploy. */
export function channelOf(what: keyof Channels, provider: EditorNode): Channel | undefined {
  const definition = definitionOf(provider.kind);
  const channel = definition?.channels(settingsIn(definition, provider))[what];
  const hasOpenChoice = Object.entries(definition?.settings ?? {}).some(
    ([name, { type }]) => type === 'choice' && isEnvReference(provider[name]),
  );
  return channel === 'none' && hasOpenChoice ? undefined : channel;
}

/** Whether it is certain that reports, or replies, cannot arrive for what this provider sends. */
export function bringsNo(what: keyof Channels, id: string): boolean {
  const node = RED.nodes.node(id);
  return node !== undefined && mayShareLogin(node).every((provider) => channelOf(what, provider) === 'none');
}

/** They also arrive through another node on the same account. The editor knows no logins, so the address must do. */
function mayShareLogin(provider: EditorNode): EditorNode[] {
  const found = [provider];
  RED.nodes.eachConfig((other) => {
    const isAlike = ['type', 'kind', 'host', 'url'].every((name) => asText(other[name]) === asText(provider[name]));
    if (isAlike && !other.d) found.push(other);
  });
  return found;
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

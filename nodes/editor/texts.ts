import { name as packageName } from '../../package.json';
import { timeText, zoneName } from '../../src/common/local-time';

const BROWSER_ZONE = zoneName();

export interface Translate {
  (key: string, values?: Record<string, unknown>): string;
  /** For texts that need not exist, such as hints. */
  optional(key: string): string | undefined;
}

/** Reads the catalogue of one node or plugin. */
export function translator(id: string): Translate {
  const t = (key: string, values?: Record<string, unknown>): string => RED._(`${packageName}/${id}:${key}`, values);
  return Object.assign(t, { optional: (key: string) => t(key, { defaultValue: '' }) || undefined });
}

/** Gives one of a setting's texts: `label`, `hint`, `placeholder`, `unit`, `choices.<value>`, or `none` for an empty picker. */
export type SettingTexts = (part: string) => string | undefined;

/** Looks under each of the catalogue's `sections` in turn. */
export function settingTexts(t: Translate, name: string, sections: readonly string[] = ['settings']): SettingTexts {
  return (part) => sections.map((section) => t.optional(`${section}.${name}.${part}`)).find(Boolean);
}

export function formatNumber(value: number, options?: Intl.NumberFormatOptions): string {
  return value.toLocaleString(RED.i18n.lang(), options);
}

/** The zone that an empty Time zone means, if that is not the browser's. */
export function foreignServerZone(): string | undefined {
  const zone = RED.settings.smsProviderTimeZone;
  return zone === BROWSER_ZONE ? undefined : zone;
}

/** In the browser's zone, unless `options` has another, which is then named. */
export function formatMoment(time: number | string, options: Intl.DateTimeFormatOptions): string {
  return timeText(new Date(time).getTime(), RED.i18n.lang(), options, BROWSER_ZONE);
}

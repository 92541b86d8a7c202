import { badSetting } from './syntax';
import { parseTemplate, type Template } from './template';

/** A JSON document whose strings are templates. */
export type JsonTemplate =
  { text: Template } | { items: JsonTemplate[] } | { members: [string, JsonTemplate][] } | { constant: unknown };

export function parseJsonTemplate(setting: string, text: string): JsonTemplate {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    throw badSetting(setting, 'notJson');
  }
  return templateOf(setting, document);
}

function templateOf(setting: string, value: unknown): JsonTemplate {
  if (typeof value === 'string') return { text: parseTemplate(setting, value) };
  if (Array.isArray(value)) return { items: value.map((item) => templateOf(setting, item)) };
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw badSetting(setting, 'longNumber');
  }
  if (typeof value !== 'object' || value === null) return { constant: value };
  return {
    members: Object.entries(value).map(([name, member]) => [plainName(setting, name), templateOf(setting, member)]),
  };
}

export function plainName(setting: string, name: string): string {
  if (name.includes('{{')) throw badSetting(setting, 'placeholderInName');
  return name;
}

export function templatesIn(json: JsonTemplate): Template[] {
  if ('text' in json) return [json.text];
  if ('items' in json) return json.items.flatMap(templatesIn);
  return 'members' in json ? json.members.flatMap(([, member]) => templatesIn(member)) : [];
}

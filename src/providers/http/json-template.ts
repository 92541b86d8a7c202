import { badSetting } from './syntax';
import { fill, parseTemplate, type Template, type Values } from './template';

/** A JSON document whose strings are templates. */
export type JsonTemplate =
  { text: Template } | { items: JsonTemplate[] } | { members: [string, JsonTemplate][] } | { constant: unknown };

export function parseJsonTemplate(setting: string, text: string): JsonTemplate {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    const advice = 'Check its commas and brackets, and put each placeholder inside straight quotes, like "{{text}}"';
    throw badSetting(setting, `is not valid JSON. ${advice}`);
  }
  return templateOf(setting, document);
}

function templateOf(setting: string, value: unknown): JsonTemplate {
  if (typeof value === 'string') return { text: parseTemplate(setting, value) };
  if (Array.isArray(value)) return { items: value.map((item) => templateOf(setting, item)) };
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw badSetting(setting, 'has a number that is too long to stay exact. Put it inside quotes');
  }
  if (typeof value !== 'object' || value === null) return { constant: value };
  return {
    members: Object.entries(value).map(([name, member]) => [plainName(setting, name), templateOf(setting, member)]),
  };
}

export function plainName(setting: string, name: string): string {
  if (name.includes('{{')) throw badSetting(setting, 'has a placeholder in a name. Use placeholders in values only');
  return name;
}

export function templatesIn(json: JsonTemplate): Template[] {
  if ('text' in json) return [json.text];
  if ('items' in json) return json.items.flatMap(templatesIn);
  return 'members' in json ? json.members.flatMap(([, member]) => templatesIn(member)) : [];
}

/** A string that has no value is undefined, which `JSON.stringify` leaves out of an object. */
export function fillJson(json: JsonTemplate, values: Values): unknown {
  if ('text' in json) return fill(json.text, values)?.toString();
  if ('items' in json) return json.items.map((item) => fillJson(item, values)).filter((item) => item !== undefined);
  if ('constant' in json) return json.constant;
  return Object.fromEntries(json.members.map(([name, member]) => [name, fillJson(member, values)]));
}

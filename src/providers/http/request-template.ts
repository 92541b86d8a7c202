import { quote } from '../../common/errors';
import { type JsonTemplate, parseJsonTemplate, plainName, templatesIn } from './json-template';
import { Mistake } from './phrases';
import type { Templates } from './presets';
import { badSetting, pairsOf } from './syntax';
import { ACCOUNT_PLACEHOLDERS, carries, parseTemplate, slotsOf, type Template } from './template';

/** Parses and checks the settings that describe a request. */

export type NamedTemplates = [string, Template][];

type Fields = { format: 'query' | 'form'; pairs: NamedTemplates } | { format: 'json'; document: JsonTemplate };

export interface RequestTemplate {
  /** Without the part of the path that was pasted along with it. */
  url: string;
  path: Template;
  fields: Fields;
  headers: NamedTemplates;
  testPath?: Template;
  /** Every template of a send. */
  all: Template[];
}

/** Every URL parser reads `.` or `..` as a step to another path, however it is escaped. */
export const DOT_SEGMENT = /^[^?]*\/\.\.?($|[/?])/;

const JSON_START = /^(\[|\{(?!\{))/;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
/** These decide where a request goes and where it ends. */
const MANAGED_HEADER = /^(host|content-length|transfer-encoding|connection)$/i;

/** Throws an SmsError that names the setting at fault. */
export function parseRequestTemplate(settings: Templates): RequestTemplate {
  const url = baseUrlOf(settings);
  const path = parsePath('path', settings.path);
  const fields = parseFields(settings);
  const headers = parseHeaders(settings.headers);
  const testPath = settings.testPath ? parseTestPath(settings.testPath) : undefined;
  const fieldTemplates = fields.format === 'json' ? templatesIn(fields.document) : templatesOf(fields.pairs);
  const all = [path, ...fieldTemplates, ...templatesOf(headers)];

  const isJson = JSON_START.test(settings.fields);
  if (!carries(all, 'to', 'toDigits')) throw badSetting('fields', isJson ? 'noRecipientInJson' : 'noRecipient');
  if (!carries(all, 'text', 'textBytes')) throw badSetting('fields', isJson ? 'noTextInJson' : 'noText');
  if (fields.format === 'json') refuseTextBytes('fields', fieldTemplates);
  refuseTextBytes('headers', templatesOf(headers));
  requireCredentials(settings, [...all, testPath ?? []]);
  refusePercentInReportUrl(settings, fieldTemplates);
  return { url, path, fields, headers, testPath, all };
}

function templatesOf(named: NamedTemplates): Template[] {
  return named.map(([, template]) => template);
}

/** Manuals print whole endpoints, and people paste those, so the URL's end may repeat the start of the path. */
function baseUrlOf({ url, path }: Templates): string {
  if (url === '') throw badSetting('url', 'noUrl');
  if (/\{\{|%7B%7B/i.test(url)) throw badSetting('url', 'placeholderInUrl');
  const base = new URL(url);
  const own = base.pathname.split('/').filter(Boolean);
  const wanted = path.replace(/\?.*/, '').split('/').filter(Boolean);
  const repeatsPath = (from: number): boolean =>
    own.slice(from).every((segment, at) => segment === wanted[at] || (at > 0 && wanted[at]?.startsWith('{{')));
  const overlap = own.findIndex((_, from) => repeatsPath(from));
  if (overlap < 0) return url;
  base.pathname = own.slice(0, overlap).join('/');
  return base.href.replace(/\/$/, '');
}

function parsePath(setting: string, text: string): Template {
  if (/^https?:/i.test(text)) throw badSetting(setting, 'wholeAddress');
  if (/[#\\\p{Cc}]/u.test(text)) throw badSetting(setting, 'badCharacter');
  if (DOT_SEGMENT.test(`/${text}`)) throw badSetting(setting, 'onlyDots');
  // The slash keeps a value from running on into the host.
  return parseTemplate(setting, /^($|[/?])/.test(text) ? text : `/${text}`);
}

function parseTestPath(text: string): Template {
  const template = parsePath('testPath', text);
  if (slotsOf([template]).every(({ name }) => ACCOUNT_PLACEHOLDERS.some((known) => known === name))) return template;
  throw badSetting('testPath', 'testSends');
}

function parseFields({ format, fields }: Templates): Fields {
  if (JSON_START.test(fields)) {
    if (format === '' || format === 'json') return { format: 'json', document: parseJsonTemplate('fields', fields) };
    throw badSetting('fields', 'wrongFormat', { given: format });
  }
  const pairs = pairsOf('fields', fields, /=/, 'to={{to}}').map(([name, value]): [string, Template] => {
    if (/&[\w-]+=\{\{/.test(value) && !/^(https?:|\{\{\s*reportUrl)/i.test(value)) {
      throw badSetting('fields', 'severalFields', { given: quote(name) });
    }
    return [plainName('fields', name), parseTemplate('fields', value)];
  });
  if (format !== 'json') return { format: format || 'form', pairs };
  return { format, document: { members: pairs.map(([name, text]) => [name, { text }]) } };
}

function parseHeaders(text: string): NamedTemplates {
  return pairsOf('headers', text, /:/, 'X-Api-Key: {{password}}').map(([name, value]) => {
    if (!HEADER_NAME.test(name)) throw badSetting('headers', 'badHeaderName');
    if (MANAGED_HEADER.test(name)) throw badSetting('headers', 'managedHeader', { name });
    return [name, parseTemplate('headers', value)];
  });
}

function refuseTextBytes(setting: string, templates: Template[]): void {
  if (!carries(templates, 'textBytes')) return;
  throw badSetting(setting, 'textBytes');
}

function requireCredentials({ username, password }: Templates, templates: Template[]): void {
  const missing = (setting: string): Mistake => new Mistake({ key: 'noCredential', setting }, 'auth');
  if (!username && carries(templates, 'username')) throw missing('username');
  if (!password && carries(templates, 'password')) throw missing('password');
  if (!username && !password && carries(templates, 'basic')) throw missing('password');
}

/** A gateway that fills in codes such as `%d` after the report URL, as Kannel does, takes every % in it for one. */
function refusePercentInReportUrl({ publicUrl, webhookSecret }: Templates, templates: Template[]): void {
  const hasCodes = (template: Template): boolean =>
    template.some((piece) => typeof piece === 'string' && /=%[a-z](&|$)/i.test(piece));
  if (!publicUrl || !carries(templates.filter(hasCodes), 'reportUrl')) return;
  if (publicUrl.includes('%')) throw badSetting('publicUrl', 'percent');
  if (/[^\w.!~*'()-]/.test(webhookSecret)) throw badSetting('webhookSecret', 'percent');
}

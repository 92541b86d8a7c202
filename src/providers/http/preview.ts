import { failureOf } from '../../common/errors';
import { compact, stringOf } from '../../common/values';
import { isEnvReference, parseSettings } from '../../sms/settings';
import { measure } from '../../sms/text';
import type { Outbound, QueryParams } from '../adapter';
import type { HttpRequest } from '../common/http';
import { type HttpAnswer, outcomeOfAnswer } from '../common/http-answer';
import { type CustomHttpSettings, definition, TEMPLATE_SETTINGS, withPreset } from './definition';
import { HARMLESS } from './mistakes';
import { type ParsedSettings, parseTemplates } from './parsed-settings';
import { Mistake } from './phrases';
import { type Preview, SAMPLE_TEXT, type Verdict } from './preview-shape';
import { accountValues, messageValues, sendRequest } from './requests';
import { tryCall } from './sample-call';

/** What the form shows while somebody fills in the templates. It never has the credentials, and sends nothing. */

const MASK = '***';
const SAMPLE = { id: 'm0sample000000000001', to: '+447700900123' };

/** What stands in for a setting that comes from an environment variable. */
const STAND_INS: Readonly<Record<string, string>> = {
  url: HARMLESS.url,
  publicUrl: 'https://node-red.example.com',
  from: 'Sender',
  country: '',
};

const unchanged = (text: string): string => text;

/** `params` has the sample's `text`, a pasted `answer` with its HTTP `status`, and a pasted `report` and `reply`. */
export async function preview(values: Readonly<Record<string, unknown>>, params: QueryParams): Promise<Preview> {
  try {
    const parsed = parseTemplates(settingsOf(values), unchanged);
    const request = describeRequest(parsed, stringOf(params.text) ?? SAMPLE_TEXT);
    const { answer, report, reply } = params;
    return compact({
      request,
      verdict: typeof answer === 'string' ? verdictOn(parsed, { status: statusOf(params), text: answer }) : undefined,
      report: typeof report === 'string' ? tryCall(parsed, 'dlr', report) : undefined,
      reply: typeof reply === 'string' ? tryCall(parsed, 'mo', reply) : undefined,
    });
  } catch (error) {
    return { problem: failureOf(error, 'invalid_option'), phrase: error instanceof Mistake ? error.phrase : undefined };
  }
}

function statusOf({ status }: QueryParams): number {
  const given = stringOf(status) ?? '200';
  if (/^[2-5]\d\d$/.test(given)) return Number(given);
  throw new Mistake({ key: 'badStatus' });
}

function settingsOf(values: Readonly<Record<string, unknown>>): CustomHttpSettings {
  const known: Record<string, unknown> = { username: 'USERNAME', password: MASK };
  for (const name of ['preset', ...Object.keys(STAND_INS), ...Object.keys(TEMPLATE_SETTINGS)]) {
    known[name] = isEnvReference(values[name]) ? STAND_INS[name] : values[name];
    if (isEnvReference(values[name]) && known[name] === undefined) {
      throw new Mistake({ key: 'variable', setting: name }, 'unsupported');
    }
  }
  const settings = withPreset(parseSettings(definition.settings, known));
  return { ...settings, url: settings.url || HARMLESS.url };
}

function describeRequest({ settings, request, pushes }: ParsedSettings, text: string): string {
  const message: Outbound = { ...SAMPLE, from: settings.from, ...measure(text) };
  const reported = settings.publicUrl && pushes.reports;
  const webhookUrl = reported ? `${masked(settings.publicUrl)}/sms/NODE/${MASK}/dlr` : undefined;
  const values = { ...accountValues(settings), basic: `Basic ${MASK}`, ...messageValues(message, webhookUrl) };
  return asText(masked(settings.url), sendRequest(request, values));
}

function masked(url: string): string {
  return url.replace(/^(\w+:\/\/)[^/]*@/, `$1${MASK}@`);
}

function asText(url: string, { method, path, headers = {}, body }: HttpRequest): string {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${Buffer.from(value, 'latin1')}`);
  return [`${method} ${url}${path}`, ...lines, ...(body === undefined ? [] : ['', body])].join('\n');
}

function verdictOn({ answers }: ParsedSettings, answer: HttpAnswer): Verdict {
  const outcome =
    answers.outcomeOf(answer) ??
    outcomeOfAnswer(answer, undefined, { label: definition.label, via: '', redact: unchanged });
  const found = answers.find(answer);
  if (outcome.kind === 'accepted') return { result: 'accepted', found };
  if (outcome.kind === 'doubt') return { result: 'doubt', found, error: outcome.error };
  return { result: outcome.retry ? 'retried' : 'refused', found, error: outcome.error };
}

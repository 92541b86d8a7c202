import { type ErrorCode, failure } from '../../common/errors';
import { compact } from '../../common/values';
import { type Outcome, usualScopeOf } from '../../sms/outcome';
import { isHtml, parseFormBytes } from '../common/body';
import { type HttpAnswer, isSuccess, outcomeOfAnswer } from '../common/http-answer';
import { type AnswerRules, NAMES, type Verdict } from './answer-rules';
import { type Content, documentIn, firstValue } from './content';
import { definition } from './definition';
import { hasErrorWords, showsError } from './error-signs';
import { isPattern } from './places';
import { ANY_OTHER, keyOf } from './status-map';

const LONGEST_QUOTE = 300;

/** These judge the request itself. A proxy or a portal that gives one sends a web page with it, or nothing. */
const ABOUT_THE_REQUEST = [400, 401, 402, 409, 413, 414, 422];
/** These say that the request did not find the gateway's API, whoever gives them. */
export const ABOUT_THE_ADDRESS = [404, 405];
/** The words of these are somebody else's, who may have passed the request on. */
const FROM_A_BALANCER = [502, 504];

const PLAIN_SUCCESS = /^(ok|success|true|0+|200)$/i;

const REMEDIES: Partial<Record<ErrorCode, string>> = {
  auth: "Check the provider node's credentials.",
  no_credit: 'Top up the account.',
  invalid_recipient: 'Check the number.',
  invalid_sender: 'Set a sender that the account may use.',
  throttled: "Lower the provider node's rate.",
};

type Found = Partial<Record<(typeof NAMES)[number], string>>;

/** Judges the answer to a send by the settings `answerFields` and `answerMap`. */
export class AnswerReader {
  constructor(
    private readonly rules: AnswerRules,
    private readonly redact: (text: string) => string,
  ) {}

  /** Whether a success shows in the body, so that an empty one is not the gateway's. */
  get expectsBody(): boolean {
    return Boolean(this.rules.places.status ?? this.rules.places.id);
  }

  find({ text }: HttpAnswer): Found {
    return this.findIn(contentOf(text));
  }

  /** Undefined when the answer is not the gateway's own. */
  outcomeOf(answer: HttpAnswer): Outcome | undefined {
    const content = contentOf(answer.text);
    const found = this.findIn(content);
    const verdict = this.verdictOn(answer, found);
    const said = this.excerpt(found.error ?? content.text) || 'nothing';
    const raw = content.document ?? this.excerpt(content.text);
    if (verdict === 'accepted') return { kind: 'accepted', ids: [found.id ?? ''], raw };
    if (verdict) return failedOutcome(verdict, this.excerpt(found.status ?? String(answer.status)), said, raw);
    if (isSuccess(answer) || !this.isOwnRefusal(answer, content)) return undefined;
    return outcomeOfAnswer(answer, said, { label: definition.label, via: '', redact: this.redact });
  }

  /** Whether the answer to a connection test reports an error. It need not look like a send's answer to be free of one. */
  reportsError(answer: HttpAnswer): boolean {
    const content = contentOf(answer.text);
    const found = this.findIn(content);
    const { status = '', error } = found;
    const listed = this.rules.map.get(keyOf(status)) ?? this.byStartOf(answer.text);
    if (listed && listed !== 'doubt') return listed !== 'accepted';
    if (showsError(content) || hasErrorWords(status)) return true;
    if (this.verdictOn(answer, found) === 'accepted' || PLAIN_SUCCESS.test(status)) return false;
    return error !== undefined || /^(-?\d+|false)$/.test(status);
  }

  /** The answer's body, fit to be shown. */
  quote({ text }: HttpAnswer): string {
    return this.excerpt(text.trim());
  }

  /** Secrets go first, so that none is cut in two and missed. */
  private excerpt(text: string): string {
    return this.redact(text)
      .slice(0, 100 * LONGEST_QUOTE)
      .replace(/\s+/g, ' ')
      .slice(0, LONGEST_QUOTE);
  }

  private findIn(content: Content): Found {
    const [status, id, error] = NAMES.map((name) => firstValue(content, this.rules.places[name]));
    // Many gateways write "error": false or 0 in a success.
    return compact({ status, id, error: error === 'false' || error === '0' ? undefined : error });
  }

  private verdictOn(answer: HttpAnswer, { status, id, error }: Found): Verdict | undefined {
    const byStatus = status === undefined ? undefined : this.rules.map.get(keyOf(status));
    // A web page is a portal's or a proxy's, unless a pattern finds one of the gateway's own words in it.
    if (byStatus || isHtml(answer.text)) return byStatus;
    const byStart = FROM_A_BALANCER.includes(answer.status) ? undefined : this.byStartOf(answer.text);
    const listed = byStart ?? this.rules.map.get(`http ${answer.status}`);
    if (listed || !isSuccess(answer)) return listed;

    const otherwise = this.rules.map.get(ANY_OTHER);
    if (status !== undefined) return otherwise ?? 'provider_error';
    if (this.expectsBody) return id === undefined ? undefined : 'accepted';
    if (error !== undefined) return 'provider_error';
    return otherwise ?? (this.rules.listsSuccess ? 'doubt' : 'accepted');
  }

  /** A number must be the whole body, or the entry 500 would match any server's "500 Internal Server Error". */
  private byStartOf(text: string): Verdict | undefined {
    const body = keyOf(text.slice(0, LONGEST_QUOTE)).replace(/^"(.*)"$/, '$1');
    const starts = (key: string): boolean =>
      body === key || (/\p{L}/u.test(key) && body.startsWith(key) && !/^[\p{L}\d_]/u.test(body.slice(key.length)));
    const [longest] = [...this.rules.map.keys()].filter(starts).sort((a, b) => b.length - a.length);
    return longest === undefined ? undefined : this.rules.map.get(longest);
  }

  /** A pattern that starts with its value fits too many texts to tell whose they are. */
  private isOwnRefusal({ status, text }: HttpAnswer, content: Content): boolean {
    const telling = [...(this.rules.places.status ?? []), ...(this.rules.places.error ?? [])].filter(
      (place) => !isPattern(place) || !place.startsWith('{{'),
    );
    if (text.trim() === '' || isHtml(text) || ABOUT_THE_ADDRESS.includes(status)) return false;
    return ABOUT_THE_REQUEST.includes(status) || firstValue(content, telling) !== undefined;
  }
}

function contentOf(body: string): Content {
  const text = body.trim();
  try {
    const { document, root } = documentIn(text);
    return { document, root, form: document === undefined ? parseFormBytes(text) : new Map(), text };
  } catch {
    // Plain text may start with a bracket too.
    return { form: new Map(), text };
  }
}

function failedOutcome(verdict: 'doubt' | ErrorCode, status: string, said: string, raw: unknown): Outcome {
  const details = { providerCode: status };
  if (verdict === 'doubt' || verdict === 'in_doubt') {
    const message = `The answer does not tell whether the message was taken. Add its meaning to "answerMap".`;
    return { kind: 'doubt', error: failure('provider_error', `${message} The gateway said: ${said}`, details) };
  }
  const remedy = REMEDIES[verdict] ?? "Look its answer up in the gateway's manual.";
  const error = failure(verdict, `The gateway refused the message. ${remedy} It said: ${said}`, details);
  const scope = usualScopeOf(verdict);
  const retry = verdict === 'throttled' || scope === 'path';
  return { kind: 'refused', error, scope, retry, failover: verdict !== 'opted_out', raw };
}

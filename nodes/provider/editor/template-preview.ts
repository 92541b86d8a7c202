import { type Preview, SAMPLE_TEXT, type Verdict } from '../../../src/providers/http/definition';
import { callAdmin, errorNote, failureNote, mayWrite } from '../../editor/admin';
import { asText } from '../../editor/controls';
import { element, icon, note, type Tone } from '../../editor/dom';
import type { Form } from '../../editor/form';
import { t } from './kinds';

const TYPING_PAUSE_MS = 300;

const TONES: Record<Verdict['result'], Tone> = {
  accepted: 'good',
  doubt: 'warning',
  retried: 'warning',
  refused: 'bad',
};

export function templateText(key: string): string {
  return t(`kinds.http.${key}`);
}

function row(label: string, input: JQuery, ...below: JQuery[]): JQuery {
  return element('div', 'form-row sms-row').append(
    element('label', 'sms-label')
      .attr('for', input.attr('id') ?? '')
      .append(icon('eye fa-fw'), element('span', '', label)),
    element('div', 'sms-control').append(input),
    ...below,
  );
}

/** A long query or form wraps between its fields. */
function requestText(request: string): JQuery {
  return element('pre').append(request.split(/(?=&)/).flatMap((field) => [element('span', '', field), element('wbr')]));
}

function describe({ result, found, error }: Verdict): JQuery[] {
  const values = Object.entries(found).map(([name, value]) => `${name} = ${value}`);
  const detail =
    values.length > 0 ? `${templateText('preview.found')} ${values.join(', ')}` : templateText('preview.foundNothing');
  const verdict = note(TONES[result], templateText(`preview.results.${result}`), detail);
  return error ? [verdict, failureNote(t, error)] : [verdict];
}

/** Shows the request for a sample message, and the verdict for a pasted answer. The runtime works both out. */
export class TemplatePreview {
  readonly requestRows: JQuery;
  readonly answerRows: JQuery;
  private readonly sample = element('input').attr({ id: 'sms-sample-text', type: 'text' }).val(SAMPLE_TEXT);
  private readonly status = element('input', 'sms-number').attr({ id: 'sms-sample-status', type: 'text' }).val('200');
  private readonly answer = element('textarea', 'sms-lines').attr({
    id: 'sms-sample-answer',
    rows: 2,
    spellcheck: 'false',
  });
  private readonly request = element('div', 'sms-request').attr('aria-live', 'polite');
  private readonly verdict = element('div', 'sms-verdict').attr('aria-live', 'polite');
  private shownFor = '';
  private timer: number | undefined;

  constructor(private readonly form: Form) {
    this.answer.attr('placeholder', templateText('preview.answerPlaceholder'));
    const notSent = element('div', 'sms-hint', templateText('preview.notSent'));
    const status = element('label', 'sms-control sms-answer-status').append(
      element('span', '', templateText('preview.status')),
      this.status,
    );
    this.requestRows = row(templateText('preview.sample'), this.sample, this.request, notSent);
    this.answerRows = row(templateText('preview.answer'), this.answer, status, this.verdict);
  }

  update(): void {
    const { form } = this;
    const settings = Object.fromEntries(
      Object.entries(form.values()).filter(([name]) => form.field(name)?.setting.type !== 'credential'),
    );
    const [text, status, answer] = [this.sample, this.status, this.answer].map((input) => asText(input.val()));
    // An empty answer is worth a verdict too, once somebody has given it a status.
    const params = answer === '' && status === '200' ? { text } : { text, status, answer };
    const wanted = JSON.stringify([settings, params]);
    if (wanted === this.shownFor) return;
    this.shownFor = wanted;
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => {
      void this.load(settings, params).then(([request, verdict]) => {
        if (wanted !== this.shownFor) return;
        this.request.empty().append(request);
        this.verdict.empty().append(verdict);
      });
    }, TYPING_PAUSE_MS);
  }

  private async load(settings: Record<string, unknown>, params: Record<string, unknown>): Promise<[JQuery, JQuery[]]> {
    if (!mayWrite()) return [note('warning', t('admin.forbidden')), []];
    try {
      const kind = asText(settings.kind);
      const { result } = await callAdmin('POST sms-admin/form', { kind, query: 'preview', settings, params });
      const preview = result as Preview;
      if ('problem' in preview)
        return [failureNote(t, preview.problem), 'answer' in params ? [failureNote(t, preview.problem)] : []];
      return [requestText(preview.request), preview.verdict ? describe(preview.verdict) : []];
    } catch (error) {
      return [errorNote(t, error), []];
    }
  }
}

import type { Finding, Verdict } from '../../../src/providers/http/definition';
import { element, note, type Tone } from '../../editor/dom';
import { t } from './kinds';
import { worded } from './template-problems';

/** Words what was read from a pasted answer or webhook call. */

const MOST_FINDINGS = 5;

const TONES: Record<Verdict['result'], Tone> = {
  accepted: 'good',
  doubt: 'warning',
  retried: 'warning',
  refused: 'bad',
};

export function templateText(key: string, values?: Record<string, unknown>): string {
  return t(`kinds.http.${key}`, values);
}

function listed(found: Record<string, string>): string {
  const values = Object.entries(found).map(([name, value]) => `${name} = ${value}`);
  return values.length > 0
    ? `${templateText('preview.found')} ${values.join(', ')}`
    : templateText('preview.foundNothing');
}

export function describeVerdict({ result, found, error }: Verdict): JQuery[] {
  const verdict = note(TONES[result], templateText(`preview.results.${result}`), listed(found));
  if (!error) return [verdict];
  const meaning = t(`errors.${error.code}`) + (error.providerCode ? ` (${error.providerCode})` : '');
  return [verdict, note('bad', meaning, result === 'doubt' ? templateText('preview.addMeaning') : found.error)];
}

function describeFinding(finding: Finding): JQuery {
  if ('passedOver' in finding) return note('warning', templateText('preview.passedOver'), worded(finding.passedOver));
  if (finding.type === 'inbound') return note('good', templateText('preview.inbound'), listed(finding.found));
  const { status, match, id, found } = finding;
  const tone = match === 'byOurId' || match === 'byTheirId' ? 'good' : 'warning';
  return note(
    tone,
    templateText('preview.report', { status }),
    `${listed(found)}. ${templateText(`preview.${match}`, { id })}`,
  );
}

export function describeCall(findings: Finding[]): JQuery[] {
  if (findings.length === 0) return [note('warning', templateText('preview.noEvents'))];
  const number = findings.length - MOST_FINDINGS;
  const more = number > 0 ? [element('div', 'sms-hint', templateText('preview.more', { number }))] : [];
  return [...findings.slice(0, MOST_FINDINGS).map(describeFinding), ...more];
}

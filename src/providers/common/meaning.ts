import { type ErrorCode, type Failure, failure } from '../../common/errors';
import { compact } from '../../common/values';
import type { Report } from '../../sms/events';
import { type InDoubt, type Refused, type Scope, usualScopeOf } from '../../sms/outcome';
import { isFinal } from '../../sms/status';
import type { Decoded } from '../code-table';

/** What may help after a refusal: the same provider later (or another one), only another one, or neither. */
export type Recourse = 'retry' | 'failover' | 'none';

/** What a provider's code or word means. One entry feeds outcomes, reports and the status-decode node. */
export interface Meaning {
  name: string;
  /** The provider's number, where it has one besides the name. */
  code?: string;
  status: Report['status'];
  description: string;
  action?: string;
  error?: ErrorCode;
  recourse?: Recourse;
  /** Default: the usual scope of `error`. */
  scope?: Scope;
  /** The provider charges for an attempt that it refuses this way. */
  billed?: true;
  /** Default: what is usual for `error`. */
  permanent?: boolean;
}

export function fine(name: string, status: Meaning['status'], description: string, action?: string): Meaning {
  return { name, status, description, action };
}

/** With the status `unknown` the message may have gone out, so a send that meets it is in doubt. */
export function failed(
  name: string,
  status: Meaning['status'],
  error: ErrorCode,
  description: string,
  action: string,
): Meaning {
  return { name, status, error, description, action };
}

export function refusal(
  name: string,
  error: ErrorCode,
  recourse: Recourse,
  description: string,
  action: string,
): Meaning {
  return { name, status: 'rejected', error, recourse, description, action };
}

export function unlisted(name: string, label: string): Meaning {
  const description = `${label} gave a code that its documentation does not list.`;
  return failed(name, 'unknown', 'provider_error', description, 'Ask the provider what it means.');
}

/** By number or by name, in any letter case. */
export function findMeaning(meanings: readonly Meaning[], key: string | number): Meaning | undefined {
  const wanted = String(key).trim().toLowerCase();
  return meanings.find(({ name, code }) => code === wanted || name.toLowerCase() === wanted);
}

/** The provider's own wording comes last, so that a long one can be clipped once its secrets are removed. */
export function failureFor(meaning: Meaning, said?: string): Failure {
  const { name, code = name, error = 'provider_error', description, action, permanent } = meaning;
  const message = [description, action, said && `The provider said: ${said}`].filter(Boolean).join(' ');
  return failure(error, message, { providerCode: code, permanent });
}

export function outcomeFor(meaning: Meaning, said: string | undefined, raw: unknown): Refused | InDoubt {
  const error = failureFor(meaning, said);
  if (meaning.status === 'unknown') return { kind: 'doubt', error };
  const { scope = usualScopeOf(error.code), recourse, billed } = meaning;
  const retry = recourse === 'retry' || scope === 'path';
  return { kind: 'refused', error, scope, retry, failover: recourse !== 'none', ...(billed && { billed }), raw };
}

export function verdictFor(meaning: Meaning, said?: string): Pick<Report, 'status' | 'error'> {
  return meaning.error ? { status: meaning.status, error: failureFor(meaning, said) } : { status: meaning.status };
}

export function decodedFor(meaning: Meaning | undefined): Decoded | undefined {
  if (!meaning) return undefined;
  const { name, code = name, status, description, action } = meaning;
  const permanent = meaning.error && failureFor(meaning).permanent;
  return compact({
    status,
    final: isFinal(status),
    code: /^\d{1,9}$/.test(code) ? Number(code) : code,
    name,
    description,
    action,
    permanent,
  });
}

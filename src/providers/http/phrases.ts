import { type ErrorCode, SmsError } from '../../common/errors';
import english from './locales/en-US.json';

/** A sentence about a setting. The runtime says it in English, and the editor in its own language. */
export interface Phrase {
  key: keyof typeof english.phrases;
  setting?: string;
  values?: Readonly<Record<string, string | number>>;
}

export function inEnglish({ key, setting, values }: Phrase): string {
  const all: Record<string, unknown> = { ...values, setting };
  return english.phrases[key].replace(/__([a-z]+)__/g, (_, name: string) => String(all[name]));
}

export class Mistake extends SmsError {
  constructor(
    readonly phrase: Phrase,
    code: ErrorCode = 'invalid_option',
  ) {
    super(code, inEnglish(phrase));
  }
}

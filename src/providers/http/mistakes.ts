import { parseAnswerRules } from './answer-rules';
import { Mistake, type Phrase } from './phrases';
import type { Templates } from './presets';
import { parsePushRules } from './push-rules';
import { parseRequestTemplate } from './request-template';
import { carries } from './template';

/** The form checks its fields with the runtime's own parsers, so none of them imports anything from Node.js. */

/** Each is right, and makes no other setting wrong. It stands in for a value that is unknown or mistaken. */
export const HARMLESS: Templates = {
  url: 'https://gateway.example.com',
  format: '',
  path: '/{{to}}/{{text}}/{{reportUrl}}',
  fields: 'all={{to}}{{text}}{{reportUrl}}',
  headers: 'All: {{to}}{{text}}{{reportUrl}}',
  answerFields: '',
  answerMap: '* = doubt',
  reportFields: '',
  reportMap: '* = pending',
  inboundFields: '',
  testPath: '',
  username: 'username',
  password: 'password',
  country: '',
  publicUrl: '',
  webhookSecret: '',
};

/** The first mistake in each setting. */
export function mistakesIn(settings: Templates): Phrase[] {
  try {
    const { all } = parseRequestTemplate(settings);
    parseAnswerRules(settings);
    parsePushRules(settings, carries(all, 'reportUrl'));
    return [];
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    const name = error.phrase.setting as keyof Templates;
    const others = settings[name] === HARMLESS[name] ? [] : mistakesIn({ ...settings, [name]: HARMLESS[name] });
    return [error.phrase, ...others];
  }
}

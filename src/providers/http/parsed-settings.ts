import { parseAnswerRules } from './answer-rules';
import { AnswerReader } from './answers';
import { type CustomHttpSettings, withPreset } from './definition';
import { parsePushRules, type PushRules } from './push-rules';
import { parseRequestTemplate, type RequestTemplate } from './request-template';
import { carries } from './template';

/** A node's templates and maps, parsed. The adapter and the form's preview work from the same one. */
export interface ParsedSettings {
  /** With the preset applied. */
  settings: CustomHttpSettings;
  request: RequestTemplate;
  answers: AnswerReader;
  pushes: PushRules;
}

/** Throws an SmsError that names the setting at fault. */
export function parseTemplates(own: CustomHttpSettings, redact: (text: string) => string): ParsedSettings {
  const settings = withPreset(own);
  const request = parseRequestTemplate(settings);
  return {
    settings: { ...settings, url: request.url },
    request,
    answers: new AnswerReader(parseAnswerRules(settings), redact),
    pushes: parsePushRules(settings, carries(request.all, 'reportUrl')),
  };
}

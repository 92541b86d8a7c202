import { hasLink, linkTo } from '../../../src/alarm/link';
import { WORDING, type Wording, wordText } from '../../../src/alarm/wording';
import { linkedBoard } from '../../board/editor/addresses';
import { asText } from '../../editor/controls';
import type { Form, Values } from '../../editor/form';
import type { Translate } from '../../editor/texts';
import { readSetting } from '../../editor/validation';
import { previewText } from '../../send/editor/preview';
import { SETTINGS, TEMPLATE_NAMES, VARIABLE, wordingOf } from '../settings';
import { isWarning, wordsIn } from './problems';

const SAMPLE_CODE = 123;
/** As long as a real one. */
const SAMPLE_ID = 'm0123456789abcdefghi';

export function isTemplate(name: string): name is keyof Wording {
  return Object.hasOwn(WORDING.en, name);
}

/** A placeholder that the template does not have would be sent as it is typed. */
export function templateProblem(t: Translate, name: keyof Wording, values: Values): string | undefined {
  const placeholdersIn = (text: string): string[] =>
    (text.match(/\{\{[^{}]*\}\}/g) ?? []).map((placeholder) => placeholder.replace(/\s/g, ''));
  const common = name === 'moreText' ? '{{link}}' : '{{ok}}{{by}}{{severity}}{{link}}';
  const known = new Set(placeholdersIn(WORDING.en[name] + common));
  const unknown = placeholdersIn(asText(values[name]).replace(VARIABLE, '')).find(
    (placeholder) => !known.has(placeholder),
  );
  return unknown && t('problem.placeholder', { name: unknown, known: [...known, '{{env.NAME}}'].join(', ') });
}

/** Why a `{{link}}` would not lead to the board. */
export function linkDoubts(t: Translate, values: Values): string[] {
  const board = linkedBoard(values.team);
  const isBlank = !board?.url && TEMPLATE_NAMES.some((name) => hasLink(asText(values[name])));
  return [
    values.textType === 'str' && hasLink(asText(values.text)) && t('doubt.linkInText'),
    isBlank && t(board ? 'doubt.noPublicUrl' : 'doubt.noBoard'),
  ].filter((doubt) => doubt !== false);
}

const languageOf = (values: Values): keyof typeof WORDING =>
  readSetting(SETTINGS.language, values.language) === 'es' ? 'es' : 'en';

/** Adds a box for each template, and shows what one alarm's whole text will cost. */
export function addWording(form: Form): void {
  const into = form.root.find('.sms-wording');
  for (const name of TEMPLATE_NAMES) {
    const area = form.add(name, SETTINGS[name], { into }).control.element;
    area.attr('rows', WORDING.en[name].split('\n').length + 1);
    form.onChange((values) => area.attr('placeholder', WORDING[languageOf(values)][name]));
    // An empty box offers the language's text for editing, and is empty again if that is left as it was.
    area.on('focus', () => area.val(asText(area.val()) || asText(area.attr('placeholder'))));
    area.on('blur', () => {
      if (area.val() === area.attr('placeholder')) area.val('').trigger('change');
    });
  }
  previewText(form, (text, values) => {
    const [ok = 'OK'] = wordsIn(values, 'ackWords');
    const code = Math.max(SAMPLE_CODE, Number(readSetting(SETTINGS.firstCode, values.firstCode) ?? 1));
    const needCode = readSetting(SETTINGS.needCode, values.needCode) === true;
    const wording = wordingOf(languageOf(values), { alertText: asText(values.alertText).replace(VARIABLE, '') });
    const url = linkedBoard(values.team)?.url;
    const link = url && linkTo(url, SAMPLE_ID);
    return wordText('alert', [{ code, text, link, isWarning: isWarning(values) }], 1, wording, ok, needCode).text;
  });
}

import { element } from '../../editor/dom';
import { t } from './view';

/** Asks before an action. `fields` go under the question, for the choices that the action has. */
export function confirm(question: string, verb: string, confirmed: () => void, fields: JQuery[] = []): void {
  const opener = $(':focus');
  const close = (): void => {
    dialog.close();
    opener.trigger('focus');
  };
  const dialog = RED.notify(element('div', 'sms-dialog').append(element('p', '', question), fields), {
    type: 'warning',
    modal: true,
    fixed: true,
    buttons: [
      { text: t('back'), click: close },
      {
        text: verb,
        class: 'primary',
        click() {
          close();
          confirmed();
        },
      },
    ],
  });
  // Node-RED leaves the focus behind the dialog, a long way off by keyboard.
  $(dialog).find('input, select, button').first().trigger('focus');
  $(dialog).on('keydown', ({ key }) => {
    if (key === 'Escape') close();
  });
}

export function labelled(text: string, input: JQuery): JQuery {
  return element('label', 'sms-labelled').append(element('span', '', text), input.attr('aria-label', text));
}

import { element } from '../../editor/dom';
import { t } from './view';

const CONTROLS = 'input, select, button';

let isOpen = false;

/** Asks before an action, one question at a time. `fields` go under the question, for the choices that the action has. */
export function confirm(question: string, verb: string, confirmed: () => void, fields: JQuery[] = []): void {
  if (isOpen) return;
  isOpen = true;
  const opener = $(':focus');
  const listening = new AbortController();
  // The dialog takes a moment to slide away, in which it must not be answered again.
  const close = (then?: () => void): void => {
    if (listening.signal.aborted) return;
    listening.abort();
    isOpen = false;
    dialog.inert = true;
    dialog.close();
    opener.trigger('focus');
    then?.();
  };
  // The browser points at the first field that is wrong, and what was typed stays.
  const isSound = (): boolean => [...dialog.querySelectorAll('input')].every((input) => input.reportValidity());
  const dialog = RED.notify(element('div', 'sms-dialog').append(element('p', '', question), fields), {
    type: 'warning',
    modal: true,
    fixed: true,
    buttons: [
      { text: t('back'), click: () => close() },
      { text: verb, class: 'primary', click: () => isSound() && close(confirmed) },
    ],
  });
  $(dialog).attr({ role: 'alertdialog', 'aria-modal': 'true', 'aria-label': question, tabindex: -1 });
  keepFocusIn(dialog, listening.signal, close);
}

/** Node-RED's shade stops only the mouse, and leaves the focus and the editor's short cuts behind the dialog. */
function keepFocusIn(dialog: HTMLElement, signal: AbortSignal, escape: () => void): void {
  const focus = (end: 'first' | 'last'): void => $(dialog).find(CONTROLS)[end]()[0]?.focus({ preventScroll: true });
  let goesBack = false;
  const onKey = (event: KeyboardEvent): void => {
    event.stopPropagation();
    goesBack = event.key === 'Tab' && event.shiftKey;
    if (event.key === 'Escape') escape();
    if (event.key === 'Tab' && !goesBack && $(dialog).find(CONTROLS).last().is(':focus')) {
      event.preventDefault();
      focus('first');
    }
  };
  const onFocus = ({ target }: FocusEvent): void => {
    if (!dialog.contains(target as Node)) focus(goesBack ? 'last' : 'first');
  };
  window.addEventListener('keydown', onKey, { capture: true, signal });
  window.addEventListener('focusin', onFocus, { capture: true, signal });
  focus('first');
}

export function labelled(text: string, input: JQuery): JQuery {
  return element('label', 'sms-labelled').append(element('span', '', text), input.attr('aria-label', text));
}

/** The value of a `datetime-local` input, which is in the browser's zone. */
export function localInputTime(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export const timeInput = (): JQuery => element('input').attr('type', 'datetime-local');

import type { MessageFilter } from '../../../src/pipeline/views';
import { callAdmin } from '../../editor/admin';
import { element } from '../../editor/dom';
import { confirm } from './dialog';
import { act, actionButton, counted, type Refresh, t } from './view';

/** A filter, and the same in words for the user to check. */
export interface Selection {
  filter: MessageFilter;
  words: string[];
}

function listOf({ words }: Selection): JQuery[] {
  return words.length > 0 ? [element('ul').append(words.map((line) => element('li', '', line)))] : [];
}

/** Asks before cancelling, and whether the send node's output 2 is to hear of it. */
export function confirmCancel(
  question: string,
  verb: string,
  cancel: (quiet: boolean) => void,
  details: JQuery[] = [],
): void {
  const quiet = element('input').attr('type', 'checkbox');
  const effect = element('p', 'sms-hint', t('cancel.loud'));
  quiet.on('change', () => effect.text(t(quiet.prop('checked') ? 'cancel.silent' : 'cancel.loud')));
  const choice = element('label', 'sms-choice').append(quiet, element('span', '', t('cancel.quiet')));
  confirm(question, verb, () => cancel(quiet.prop('checked')), [...details, choice, effect]);
}

let isCounting = false;

/** Counts what an action would take, so that its question can begin with that. */
function askWithCount(
  route: 'clear' | 'resend',
  filter: MessageFilter,
  refresh: Refresh,
  ask: (count: number, bounded: MessageFilter) => void,
): void {
  if (isCounting) return;
  isCounting = true;
  void act(async () => {
    const { count, bound } = await callAdmin(`GET sms-admin/${route}/count`, filter).finally(
      () => (isCounting = false),
    );
    if (count === 0)
      RED.notify(element('p', '', t(route === 'clear' ? 'cancelAll.none' : 'resendAll.none')), { type: 'warning' });
    else ask(count, { ...filter, ...bound });
    return undefined;
  }, refresh);
}

export function cancelAll(selection: Selection, refresh: Refresh): void {
  const { filter } = selection;
  const cancel = async (bounded: MessageFilter, quiet: boolean): Promise<string> =>
    counted('cancelAll.done', (await callAdmin('POST sms-admin/clear', { ...bounded, quiet })).cancelled);
  askWithCount('clear', filter, refresh, (count, bounded) =>
    confirmCancel(
      counted('cancelAll.question', count),
      t('cancelAll.confirmed'),
      (quiet) => void act(() => cancel(bounded, quiet), refresh),
      [...listOf(selection), ...(filter.node ? [] : [element('p', '', t('cancelAll.alarmsStay'))])],
    ),
  );
}

export function resendAll(selection: Selection, refresh: Refresh): void {
  const { filter } = selection;
  const resend = async (bounded: MessageFilter): Promise<string> =>
    counted('resendAll.done', (await callAdmin('POST sms-admin/resend', bounded)).resent);
  askWithCount('resend', filter, refresh, (count, bounded) =>
    confirm(
      counted('resendAll.question', count),
      t('resendAll.confirmed'),
      () => void act(() => resend(bounded), refresh),
      [
        ...listOf(selection),
        element('p', '', t(filter.status === 'unknown' ? 'resendAll.mayHaveArrived' : 'resendAll.cost')),
        element('p', 'sms-hint', t('resendAll.passedOver')),
      ],
    ),
  );
}

/** Pausing loses nothing and is needed in a hurry, so it does not ask first. */
export function pauseButton(target: { node?: string; provider?: string }, paused: boolean, refresh: Refresh): JQuery {
  const action = paused ? 'resume' : 'pause';
  const label = target.node || target.provider ? action : `${action}All`;
  const run = async (): Promise<undefined> => {
    await callAdmin(`POST sms-admin/${action}`, target);
  };
  return actionButton(paused ? 'play' : 'pause', t(`pause.${label}`), () => void act(run, refresh));
}

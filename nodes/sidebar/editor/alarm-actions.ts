import type { ListedAlarm } from '../../../src/alarm/record';
import { callAdmin } from '../../editor/admin';
import { element } from '../../editor/dom';
import { confirm } from './dialog';
import { act, actionButton, counted, type Refresh, t } from './view';

const MISSED_NAMED = 5;

export function takeButton({ id, code }: ListedAlarm, refresh: Refresh): JQuery {
  const take = async (): Promise<undefined> => {
    const { alarm, taken } = await callAdmin('POST sms-admin/alarms/take', { id });
    if (!taken) tellMissed([alarm]);
  };
  return actionButton('hand-paper-o', t('alarms.take.button'), () =>
    confirm(t('alarms.take.confirm', { code }), t('alarms.take.confirmed'), () => void act(take, refresh)),
  );
}

export function clearButton({ id, code }: ListedAlarm, refresh: Refresh): JQuery {
  const clear = async (): Promise<undefined> => {
    await callAdmin('POST sms-admin/alarms/clear', { id });
  };
  return actionButton('check', t('alarms.clear.button'), () =>
    confirm(t('alarms.clear.confirm', { code }), t('alarms.clear.confirmed'), () => void act(clear, refresh)),
  );
}

/** Takes those that were listed when the user asked. One that is raised while they read the question stays open. */
export function takeAll(alarms: ListedAlarm[], refresh: Refresh): void {
  const take = async (): Promise<string | undefined> => {
    const { taken, missed } = await callAdmin('POST sms-admin/alarms/take-all', { ids: alarms.map(({ id }) => id) });
    if (missed.length > 0) tellMissed(missed);
    return taken > 0 ? counted('alarms.takeAll.done', taken) : undefined;
  };
  const question = t('alarms.takeAll.confirm', { number: alarms.length });
  confirm(question, t('alarms.takeAll.confirmed'), () => void act(take, refresh));
}

/** The user believes that these are theirs, so the notice stays until they close it. */
function tellMissed(alarms: ListedAlarm[]): void {
  const lines = alarms.slice(0, MISSED_NAMED).map(whyMissed);
  if (alarms.length > MISSED_NAMED) lines.push(counted('alarms.missed.more', alarms.length - MISSED_NAMED));
  const notice = RED.notify(
    element('div', 'sms-missed')
      .attr('role', 'alert')
      .append(lines.map((line) => element('p', '', line))),
    {
      type: 'warning',
      fixed: true,
      buttons: [{ text: t('close'), click: () => notice.close() }],
    },
  );
  notice.querySelector('button')?.focus();
}

function whyMissed({ code, state, by, replaced }: ListedAlarm): string {
  if (replaced) return t('alarms.missed.replaced', { code });
  if (state === 'cleared') return t('alarms.missed.cleared', { code });
  return t('alarms.missed.taken', { code, name: by?.name || by?.number });
}

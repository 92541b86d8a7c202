import type { OnCall } from '../../../src/pipeline/views';
import { callAdmin } from '../../editor/admin';
import { asText } from '../../editor/controls';
import { element, option } from '../../editor/dom';
import { confirm, labelled } from './dialog';
import { act, actionButton, actionRow, formatTime, type Refresh, t } from './view';

const DAY_MS = 86_400_000;

/** The value of a `datetime-local` input, which is in the browser's zone. */
function localInputTime(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

function chooseStandIn({ team, people, next, until }: OnCall, refresh: Refresh): void {
  const person = element('select').append(people.map(({ name }) => option(name, name)));
  if (next) person.val(next.name);
  const offered = localInputTime(new Date(until ?? Date.now() + DAY_MS));
  const end = element('input').attr('type', 'datetime-local').val(offered);
  // An end that is left at the hand-over is not stated, so that it follows when the hand-over is moved.
  const isHandOver = (): boolean => until !== undefined && end.val() === offered;
  const hint = element('div', 'sms-quiet', t('team.followsHandOver')).toggle(isHandOver());
  end.on('input', () => hint.toggle(isHandOver()));
  const save = async (): Promise<undefined> => {
    const typed = isHandOver() ? '' : asText(end.val());
    const body = { team, name: asText(person.val()), until: typed && new Date(typed).toISOString() };
    await callAdmin('POST sms-admin/on-call', body);
  };
  confirm(t('team.question'), t('team.confirmed'), () => void act(save, refresh), [
    labelled(t('team.person'), person),
    labelled(t('team.end'), end),
    hint,
  ]);
}

/** Who is on call in one team, with the choice of a stand-in. */
export function teamCard(onCall: OnCall, refresh: Refresh): JQuery {
  const { team, teamName, name, until, standIn, people } = onCall;
  const endStandIn = async (): Promise<undefined> => {
    await callAdmin('POST sms-admin/on-call', { team });
  };
  const action = standIn
    ? actionButton('undo', t('team.endStandIn'), () => void act(endStandIn, refresh))
    : actionButton('exchange', t('team.standIn'), () => chooseStandIn(onCall, refresh));
  const who = name === undefined ? t('team.empty') : t(standIn ? 'team.standsIn' : 'team.onCall', { name });
  const turn = [teamName, until && t('team.until', { time: formatTime(until) })].filter(Boolean).join(' · ');
  return element('section', 'sms-team sms-line').append(
    element('div').append(element('strong', '', who), element('div', 'sms-quiet', turn)),
    actionRow(standIn || people.length > 1 ? [action] : []),
  );
}

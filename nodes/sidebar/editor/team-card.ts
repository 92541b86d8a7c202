import type { ListedBooking, OnCall } from '../../../src/pipeline/views';
import { callAdmin } from '../../editor/admin';
import { asText } from '../../editor/controls';
import { element, externalLink, option } from '../../editor/dom';
import { confirm, labelled, localInputTime, timeInput } from './dialog';
import { act, actionButton, actionRow, formatDateAndTime, formatTime, type Refresh, t } from './view';

const DAY_MS = 86_400_000;
const ROUTES = { standIn: 'POST sms-admin/on-call', away: 'POST sms-admin/away' } as const;

type Kind = keyof typeof ROUTES;

const timeIn = (input: JQuery): string => asText(input.val()) && new Date(asText(input.val())).toISOString();

/** Asks for a stand-in, or for an absence. */
function book(kind: Kind, { team, people, name, next, shiftEnds, handOvers }: OnCall, refresh: Refresh): void {
  const person = element('select').append(people.map((one) => option(one.name, one.name)));
  person.val((kind === 'away' ? name : next?.name) ?? '');
  const start = timeInput();
  let offered = localInputTime(new Date(shiftEnds ?? Date.now() + DAY_MS));
  const end = timeInput().val(offered);
  // A stand-in's end that is left at the hand-over is not stated, so that it follows when the hand-over is moved.
  const isHandOver = (): boolean =>
    kind === 'standIn' &&
    start.val() === '' &&
    shiftEnds !== undefined &&
    Date.parse(shiftEnds) === Date.parse(timeIn(end));
  const hint = element('div', 'sms-quiet', t('team.followsHandOver')).toggle(isHandOver());
  start.on('input', () => {
    const from = Date.parse(timeIn(start)) || Date.now();
    const handOver = handOvers.map(({ at }) => Date.parse(at)).find((at) => at > from);
    const isUntouched = end.val() === offered;
    offered = localInputTime(new Date(handOver ?? from + DAY_MS));
    if (isUntouched) end.val(offered);
  });
  start.add(end).on('input', () => hint.toggle(isHandOver()));
  const save = async (): Promise<undefined> => {
    const times = { from: timeIn(start), until: isHandOver() ? '' : timeIn(end) };
    await callAdmin(ROUTES[kind], { team, name: asText(person.val()), ...times });
  };
  const [question, verb] = kind === 'away' ? ['team.whoIsAway', 'team.bookAway'] : ['team.question', 'team.confirmed'];
  confirm(t(question), t(verb), () => void act(save, refresh), [
    labelled(t('team.person'), person),
    labelled(t('team.start'), start),
    labelled(t('team.end'), end),
    hint,
  ]);
}

function cancelButton(text: string, kind: Kind, team: string, id: string, refresh: Refresh): JQuery {
  const cancel = async (): Promise<undefined> => {
    await callAdmin(ROUTES[kind], { team, id });
  };
  return actionButton('undo', text, () => void act(cancel, refresh));
}

function bookingLine(
  kind: Kind,
  team: string,
  { id, name, from, until, inForce }: ListedBooking,
  refresh: Refresh,
): JQuery {
  const end = formatDateAndTime(until);
  const period =
    from && !inForce ? t('team.period', { from: formatDateAndTime(from), time: end }) : t('team.until', { time: end });
  return element('div', 'sms-line sms-booking').append(
    element('div', 'sms-quiet', t(`team.booked.${kind}`, { name, period })),
    actionRow([cancelButton(t('team.cancel'), kind, team, id, refresh)]),
  );
}

/** Who is on call in one team, with its stand-ins and absences, and a link to its board if it has one. */
export function teamCard(onCall: OnCall, boardAddress: string, refresh: Refresh): JQuery {
  const { team, teamName, name, until, standIns, absences, people } = onCall;
  const present = standIns.find(({ inForce }) => inForce);
  const actions = [
    ...(present ? [cancelButton(t('team.endStandIn'), 'standIn', team, present.id, refresh)] : []),
    ...(people.length > 1
      ? [
          actionButton('exchange', t('team.standIn'), () => book('standIn', onCall, refresh)),
          actionButton('plane', t('team.away'), () => book('away', onCall, refresh)),
        ]
      : []),
  ];
  const who = name === undefined ? t('team.empty') : t(present ? 'team.standsIn' : 'team.onCall', { name });
  const turn = [teamName, until && t('team.until', { time: formatTime(until) })].filter(Boolean).join(' · ');
  const board = boardAddress ? externalLink(boardAddress, t('team.board')).addClass('sms-board-link') : [];
  return element('section', 'sms-team').append(
    // Three buttons leave no room beside the text.
    element('div', present ? '' : 'sms-line').append(
      element('div').append(element('strong', '', who), element('div', 'sms-quiet', turn), board),
      actionRow(actions),
    ),
    standIns.filter((one) => one !== present).map((one) => bookingLine('standIn', team, one, refresh)),
    absences.map((one) => bookingLine('away', team, one, refresh)),
  );
}

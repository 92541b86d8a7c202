import { nextHandOvers, onCall, readTeam } from '../../../src/message/alarm/team';
import { isBlank } from '../../../src/message/settings';
import { element, note } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import type { Translate } from '../../editor/texts';

const HAND_OVERS_SHOWN = 4;

export const browserZone = (): string => new Intl.DateTimeFormat().resolvedOptions().timeZone;

/** Shows who is on call and the next hand-overs, worked out by the runtime's own code. */
export function showRota(form: Form): void {
  const box = form.root.find('.sms-rota');
  form.onChange((values) => {
    const lines = describe(form.t, values);
    box.empty().append(lines);
    box.prop('hidden', lines.length === 0);
  });
}

function describe(t: Translate, values: Values): JQuery[] {
  const { team, problems } = readTeam(values);
  const person = onCall(team, Date.now()).onCall;
  // With a rota that is wrong, or comes from a variable, any name would be a guess.
  if (!person || problems.some(({ kind }) => ['rota', 'rotaStart', 'timeZone'].includes(kind))) return [];
  const lines = [element('strong', '', t('rota.now', { name: person.name }))];
  if (!team.rota) return lines;
  const format = new Intl.DateTimeFormat(RED.i18n.lang(), {
    dateStyle: 'full',
    timeStyle: 'short',
    timeZone: team.rota.timeZone,
  });
  const handOvers = nextHandOvers(team, Date.now(), HAND_OVERS_SHOWN).flatMap(({ at, person: next }) => [
    element('dt', '', next.name),
    element('dd', '', format.format(at)),
  ]);
  lines.push(element('div', 'sms-hint', t('rota.next')), element('dl').append(handOvers));
  if (isBlank(values.timeZone)) lines.push(note('info', t('rota.browserZone', { zone: browserZone() })));
  return lines;
}

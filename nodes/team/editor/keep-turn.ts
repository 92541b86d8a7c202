import type { Person } from '../../../src/alarm/record';
import { placeOf, type Rota, shiftAt, startGiving } from '../../../src/alarm/shifts';
import { isSameName, readTeam } from '../../../src/alarm/team';
import { asText } from '../../editor/controls';
import { button, note } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import { knownTeam } from './rota';

/** A person is known by their input, which stays the same while they are renamed or dragged. */
interface Row extends Person {
  input: HTMLElement;
}

/** The list and the rota as the form opened, or as the user last set the rota. */
interface Basis {
  rows: Row[];
  rota?: Rota;
  start: string;
}

/** Moves the rota's start while people are added, removed or reordered, so that the present turn stays, and says so. */
export function keepTurn(form: Form): void {
  const opening = readTeam(form.values());
  const hasRota = opening.team.rota ?? opening.problems.some(({ kind }) => kind === 'rota' || kind === 'rotaStart');
  // Nobody has a turn yet in a rota that is being set up.
  if (!hasRota || opening.team.people.length === 0) return;

  const box = form.root.find('.sms-turn-kept');
  const start = form.field('rotaStart')?.control.element;
  const settingsOf = ({ rota, rotaStart, timeZone }: Values): string => JSON.stringify([rota, rotaStart, timeZone]);
  let basis = basisOf(form);
  let settings = settingsOf(form.values());
  let shown = '';
  const putBack = (): void => void start?.val(basis.start).trigger('change');

  form.onChange((values) => {
    if (settingsOf(values) !== settings) basis = basisOf(form);
    // While the people come from a variable, the list counts as unchanged.
    const rows = typeof values.people === 'string' ? basis.rows : rowsOf(form);
    const turn = turnIn(rows, basis, Date.now());
    const wanted = turn?.movedStart ?? basis.start;
    // Writing to the picker would wipe a date that is half typed.
    if (wanted !== asText(values.rotaStart)) start?.val(wanted);
    settings = settingsOf(form.values());

    const lines: JQuery[] = [];
    if (turn?.gone) lines.push(note('warning', form.t('rota.passed', { gone: turn.gone, name: turn.name })));
    else if (turn?.movedStart) lines.push(note('info', form.t('rota.kept', { name: turn.name })));
    else if (!knownTeam(values) && !isSameList(rows, basis.rows))
      lines.push(note('warning', form.t('rota.cannotKeep')));
    if (turn?.movedStart) lines.push(button('undo', form.t('rota.putBack'), putBack));
    // Pressing the button takes the focus from an input, and that change must not replace the button under the mouse.
    const text = lines.map((line) => line.text()).join();
    if (text !== shown)
      box
        .empty()
        .append(lines)
        .prop('hidden', text === '');
    shown = text;
  });
}

function basisOf(form: Form): Basis {
  const values = form.values();
  return { rows: rowsOf(form), rota: knownTeam(values)?.rota, start: asText(values.rotaStart) };
}

/** Blank rows are left out, as the runtime leaves them out. */
function rowsOf(form: Form): Row[] {
  return [...form.root.find('.sms-person-name')].flatMap((input) => {
    const typed = {
      name: $(input).val(),
      number: $(input).siblings('.sms-person-number').val(),
      address: $(input).siblings('.sms-person-address').val(),
    };
    return readTeam({ people: [typed] }).team.people.map((person) => ({ ...person, input }));
  });
}

function isSameList(a: Row[], b: Row[]): boolean {
  return a.length === b.length && a.every(({ input }, index) => input === b[index]?.input);
}

/** Who keeps the present turn, or gets it from somebody who is `gone`, and the start that this needs if it is a new one. */
function turnIn(
  rows: Row[],
  { rows: before, rota }: Basis,
  now: number,
): { name: string; gone?: string; movedStart?: string } | undefined {
  if (!rota) return undefined;
  const first = placeOf(shiftAt(rota, now), before.length);
  for (const [passed, old] of [...before.slice(first), ...before.slice(0, first)].entries()) {
    const row = rows.find(({ input }) => input === old.input) ?? rows.find(({ name }) => isSameName(name, old.name));
    if (!row) continue;
    const start = startGiving(rota, rows.indexOf(row), rows.length, now);
    return {
      name: row.name,
      gone: passed > 0 ? before[first]?.name : undefined,
      movedStart: start === rota.start ? undefined : new Date(start).toISOString().slice(0, 16),
    };
  }
  return undefined;
}

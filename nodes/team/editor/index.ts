import { readTeam } from '../../../src/alarm/team';
import { toLocal, zoneName } from '../../../src/common/local-time';
import { isBlank, isEnvReference } from '../../../src/sms/settings';
import { asText, type Control, type ControlContext, controlFor } from '../../editor/controls';
import type { Check, Form, Values } from '../../editor/form';
import { registerNode } from '../../editor/register';
import { translator } from '../../editor/texts';
import { problemWith, readSetting } from '../../editor/validation';
import { SETTINGS } from '../settings';
import { offerIcs, showHours } from './hours';
import { keepTurn } from './keep-turn';
import { numbersProblem } from './numbers';
import { peopleControl } from './people';
import { showRota } from './rota';
import './team.css';

const t = translator('sms-team');
const EIGHT_HOURS_MS = 8 * 3_600_000;

function peopleProblem(values: Values): string | undefined {
  if (isEnvReference(values.people)) return undefined;
  const { team, problems } = readTeam(values);
  const problem = problems.find(({ kind }) => ['empty', 'name', 'twice', 'people', 'unset'].includes(kind));
  if (problem) return t(`problem.${problem.kind}`, { value: problem.value });
  return numbersProblem(t, team.people);
}

const check: Check = (name, setting, values) => {
  if (name === 'people') return peopleProblem(values);
  if (!['rotaStart', 'officeHours', 'holidays'].includes(name) || isEnvReference(values[name]))
    return problemWith(t, setting, values[name]);
  const problem = readTeam(values).problems.find(({ kind }) => kind === name);
  return problem && t(`problem.${name}`, { value: problem.value });
};

/** The browser's own picker, unless that would drop what was saved, such as `${NAME}`. */
function startControl(context: ControlContext): Control {
  const control = controlFor(SETTINGS.rotaStart, context);
  const saved = asText(context.value);
  control.element.attr('type', 'datetime-local').val(saved);
  if (!isBlank(saved) && control.read() !== saved) control.element.attr('type', 'text').val(saved);
  return control;
}

function prepare(form: Form): void {
  form.add('people', SETTINGS.people, {
    control: (context) => peopleControl(context, form.root.find('.sms-people-options')),
  });
  form.add('rotaStart', SETTINGS.rotaStart, { control: startControl });
  form.addRest(SETTINGS);
  form.onChange((values) => {
    const isUnused = readSetting(SETTINGS.rota, values.rota) === 'none';
    form.field('rotaStart')?.row.prop('hidden', isUnused);
    const needsZone = !isUnused || ![values.officeHours, values.holidays, values.tellOnCall].every(isBlank);
    form.field('timeZone')?.row.prop('hidden', !needsZone && !check('timeZone', SETTINGS.timeZone, values));
  });
  keepTurn(form);
  showRota(form);
  showHours(form);
  offerIcs(form);
}

export function register(): void {
  // A new rota began at the latest 08:00. Its zone is the user's, since a server's is often left at UTC.
  const day = new Date(toLocal(Date.now(), '') - EIGHT_HOURS_MS).toISOString().slice(0, 10);
  const newNode: Values = { people: [], rotaStart: `${day}T08:00`, timeZone: zoneName() };
  registerNode({
    type: 'sms-team',
    settings: SETTINGS,
    label: (node) =>
      isEnvReference(node.people)
        ? node.people
        : readTeam(node)
            .team.people.map(({ name }) => name)
            .join(', '),
    initial: (name, setting) => newNode[name] ?? setting.default,
    check,
    prepare,
  });
}

import { isBlank, isEnvReference } from '../../src/sms/settings';
import { showDuration } from '../editor/amounts';
import { asText } from '../editor/controls';
import { note } from '../editor/dom';
import type { Check, Form, Values } from '../editor/form';
import { registerNode } from '../editor/register';
import { formatNumber, translator } from '../editor/texts';
import { problemWith, readSetting } from '../editor/validation';
import { bringsNo } from '../provider/editor/channels';
import { definitionOf } from '../provider/editor/kinds';
import { numbersProblem } from '../team/editor/numbers';
import './health.css';
import { SETTINGS } from './settings';

const t = translator('sms-health');

const listOf = (entries: string[], type: Intl.ListFormatType = 'conjunction'): string =>
  new Intl.ListFormat(RED.i18n.lang(), { type }).format(entries);
const nameOf = ({ name, kind }: EditorNode): string => name || (definitionOf(kind)?.label ?? asText(kind));

const check: Check = (name, setting, values) => {
  const number = asText(values.testTo).trim();
  const isBadNumber = name === 'testTo' && number !== '' && numbersProblem(t, [{ name, number }]) !== undefined;
  return isBadNumber ? t('problem.testTo') : problemWith(t, setting, values[name]);
};

function watchedProviders({ provider }: Values): EditorNode[] {
  const found: EditorNode[] = [];
  RED.nodes.eachConfig((node) => {
    if (node.type === 'sms-provider' && !node.d && (!provider || node.id === provider)) found.push(node);
  });
  return found;
}

/** A number as the node will use it, in words. Undefined: it is off. */
function shown(values: Values, name: keyof typeof SETTINGS, write: (amount: number) => string): string | undefined {
  const value = values[name];
  if (isEnvReference(value)) return value;
  const amount = readSetting(SETTINGS[name], value) ?? SETTINGS[name].default;
  return typeof amount === 'number' && (amount > 0 || name !== 'limitPercent') ? write(amount) : undefined;
}

function describe(values: Values): string {
  const [chosen] = values.provider ? watchedProviders(values) : [];
  const time = shown(values, 'downSeconds', showDuration);
  const warnings = (['minBalance', 'minSignalDbm', 'limitPercent'] as const).flatMap((name) => {
    const amount = shown(values, name, formatNumber);
    return amount ? t(`watched.${name}`, { amount }) : [];
  });
  const every = shown(values, 'testHours', (hours) => showDuration(Math.round(hours * 3600)));
  return [
    t('watched.down', { who: chosen ? nameOf(chosen) : t('watched.any'), time }),
    warnings.length > 0 && t('watched.warns', { list: listOf(warnings, 'disjunction') }),
    !isBlank(values.testTo) && t('watched.test', { time: every, to: asText(values.testTo).trim() }),
  ]
    .filter(Boolean)
    .join(' ');
}

/** Names the providers that cannot give what is asked of them. One whose kind is a variable may. */
function gapsIn(values: Values): string[] {
  const lacks = (figure: 'balance' | 'signal', { kind }: EditorNode): boolean => {
    const definition = definitionOf(kind);
    return definition !== undefined && !definition.figures?.includes(figure);
  };
  const gaps: Record<string, (provider: EditorNode) => boolean> = {
    minBalance: (provider) => lacks('balance', provider),
    minSignalDbm: (provider) => lacks('signal', provider),
    testTo: ({ id }) => bringsNo('reports', id),
  };
  return Object.entries(gaps).flatMap(([name, hasGap]) => {
    const names = isBlank(values[name]) ? [] : watchedProviders(values).filter(hasGap).map(nameOf);
    return names.length > 0 ? t(`unwatched.${name}`, { names: listOf(names) }) : [];
  });
}

function prepare(form: Form): void {
  form.addRest(SETTINGS);
  form.onChange((values) => {
    const hours = form.field('testHours')?.row;
    hours?.prop('hidden', isBlank(values.testTo) && !check('testHours', SETTINGS.testHours, values));
    form.root.find('.sms-watched').text(describe(values));
    form.root
      .find('.sms-unwatched')
      .empty()
      .append(gapsIn(values).map((gap) => note('info', gap)));
  });
}

export function register(): void {
  registerNode({ type: 'sms-health', settings: SETTINGS, ports: { inputs: 0, outputs: 1 }, check, prepare });
}

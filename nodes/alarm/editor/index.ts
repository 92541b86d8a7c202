import { DEFAULT_WAIT_SECONDS } from '../../../src/alarm/steps';
import { asText } from '../../editor/controls';
import { note } from '../../editor/dom';
import type { Check, Form } from '../../editor/form';
import { registerNode } from '../../editor/register';
import { translator } from '../../editor/texts';
import { problemWith } from '../../editor/validation';
import { addText, addTypedLine, textProblem, typedProblem, type TypedSetting } from '../../send/editor/typed-inputs';
import { NEW_NODE, SETTINGS } from '../settings';
import './alarm.css';
import { doubtsAbout } from './doubts';
import { showPlan } from './plan';
import { mayShareNumber, repliesProblem, stepsProblem, wordsProblem } from './problems';
import { addSteps } from './steps';
import { addWording, isTemplate, linkDoubts, templateProblem } from './wording';

const t = translator('sms-alarm');
const KEY: TypedSetting = { name: 'key', value: SETTINGS.key, type: SETTINGS.keyType };

const check: Check = (name, setting, values) => {
  if (name === 'text') return textProblem(t, values);
  if (name === 'key') return typedProblem(KEY, values);
  if (name === 'steps') return stepsProblem(t, values);
  if (name === 'declineWords' || name === 'silenceWords')
    return problemWith(t, setting, values[name]) ?? wordsProblem(t, name, values);
  return problemWith(t, setting, values[name]) ?? (isTemplate(name) ? templateProblem(t, name, values) : undefined);
};

function prepare(form: Form): void {
  addText(form);
  addTypedLine(form, KEY, asText(form.node.key === undefined ? SETTINGS.key.default : form.node.key));
  addSteps(form);
  addWording(form);
  form.addRest(SETTINGS);
  showPlan(form);
  form.onChange((values) => {
    const problem = repliesProblem(t, values);
    form.root
      .find('.sms-replies')
      .empty()
      .append(problem ? note('warning', problem) : [], mayShareNumber(values) ? note('info', t('sharedNumber')) : []);
    const doubts = [...doubtsAbout(form, values), ...linkDoubts(t, values)].map((doubt) => note('warning', doubt));
    form.root.find('.sms-doubts').empty().append(doubts);
  });
  const isSet = ['severity', 'remindSeconds', 'clearDelaySeconds'].some((name) => !form.field(name)?.isDefault);
  form.root.find('.sms-severity').prop('open', isSet);
}

export function register(): void {
  const newNode: Record<string, unknown> = {
    ...NEW_NODE,
    steps: ['@oncall', '@next', '@all'].map((to) => ({ to, waitSeconds: DEFAULT_WAIT_SECONDS })),
    language: RED.i18n.lang().startsWith('es') ? 'es' : 'en',
  };
  registerNode({
    type: 'sms-alarm',
    settings: SETTINGS,
    ports: { inputs: 1, outputs: 3 },
    initial: (name, setting) => newNode[name] ?? setting.default,
    check,
    checkConfigNodes: (values) => repliesProblem(t, values),
    prepare,
  });
}

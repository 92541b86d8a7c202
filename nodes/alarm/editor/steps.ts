import { DEFAULT_WAIT_SECONDS, entriesOf, ROLES } from '../../../src/alarm/steps';
import { isPlainObject } from '../../../src/common/values';
import { isBlank } from '../../../src/sms/settings';
import { asText, type Control } from '../../editor/controls';
import { element, option } from '../../editor/dom';
import type { Form } from '../../editor/form';
import { rowInput, rowList } from '../../editor/row-list';
import type { Translate } from '../../editor/texts';
import { SETTINGS } from '../settings';
import { teamOf } from './problems';

/** Seconds in each unit, the largest first. */
const UNITS = { h: 3600, min: 60, s: 1 };

/** A step as it was saved, so that a wrong wait is shown and not replaced. */
interface SavedStep {
  to?: unknown;
  waitSeconds?: unknown;
}

/** Adds the list of steps. Each row has a menu of the roles and the chosen team's names. */
export function addSteps(form: Form): void {
  const { t, node } = form;
  const saved: unknown[] = Array.isArray(node.steps) ? node.steps : [];
  const { row } = form.add('steps', SETTINGS.steps, {
    control: () =>
      rowList<SavedStep>({
        rows: saved.map((step) => (isPlainObject(step) ? step : { to: step })),
        blank: {},
        addLabel: t('steps.add'),
        controlOf: (step) => stepControl(t, step),
      }),
  });
  form.onChange((values) => {
    const offers = [
      ['', '+'],
      ...(teamOf(values)?.people ?? []).map(({ name }) => [name, name]),
      ...ROLES.map((role) => [role, `${role} (${t(`roles.${role.slice(1)}`)})`]),
    ];
    const key = JSON.stringify(offers);
    // Leaving a box is a change too, and must not rebuild the menu that the user is opening.
    for (const menu of row.find('.sms-step-offer')) {
      if ($(menu).data('offers') === key) continue;
      const options = offers.map(([value = '', text = '']) => option(value, text));
      $(menu).data('offers', key).empty().append(options);
    }
  });
}

function stepControl(t: Translate, step: SavedStep): Control {
  const shown = asText(step.to).replace(/\s*[\r\n]+\s*/g, ', ');
  const to = rowInput('sms-step-to', t('steps.to'), shown, t('steps.toPlaceholder'));
  const offer = select('sms-step-offer', t('steps.offer')).on('change', () => {
    to.val([...new Set(entriesOf(`${asText(to.val())},${asText(offer.val())}`))].join(', '));
    offer.val('');
  });
  const wait = waitControl(t, isBlank(step.waitSeconds) ? DEFAULT_WAIT_SECONDS : step.waitSeconds);
  return {
    element: $([...to, ...offer, ...wait.element]),
    read: () => ({ to: to.val(), waitSeconds: wait.read() }),
  };
}

/** A number with its unit. What is no number is kept as typed, as `${NAME}` must be, and then counts in seconds. */
function waitControl(t: Translate, saved: unknown): Control {
  const seconds = Number(saved);
  const size = Object.values(UNITS).find((unit) => seconds > 0 && seconds % unit === 0) ?? 1;
  const amount = rowInput('sms-step-wait', t('steps.wait'), size === 1 ? asText(saved) : String(seconds / size));
  const unit = select('sms-step-unit', t('steps.unit'))
    .append(Object.entries(UNITS).map(([name, value]) => option(String(value), name)))
    .val(String(size));
  return {
    element: amount.add(unit),
    read() {
      const typed = asText(amount.val()).trim();
      if (!/^\d+([.,]\d+)?$/.test(typed)) return typed;
      return Math.round(Number(typed.replace(',', '.')) * Number(unit.val()) * 1000) / 1000;
    },
  };
}

function select(className: string, label: string): JQuery {
  return element('select', className).attr({ title: label, 'aria-label': label });
}

import { readPeople } from '../../../src/alarm/people';
import { isPlainObject } from '../../../src/common/values';
import { isEnvReference } from '../../../src/sms/settings';
import { asText, type Control, type ControlContext } from '../../editor/controls';
import { element } from '../../editor/dom';
import type { Values } from '../../editor/form';
import { rowInput, rowList } from '../../editor/row-list';

/** The list of people, or the variable that holds it. The switches for that, and for addresses, go into `options`. */
export function peopleControl({ value, t }: ControlContext, options: JQuery): Control {
  const saved = Array.isArray(value) ? value : readPeople(value).people;
  const rows = saved.flatMap((row): Values[] =>
    isPlainObject(row) ? [row] : readPeople([row]).people.map((one) => ({ ...one })),
  );
  const list = rowList<Values>({
    rows: rows.length > 0 ? rows : [{}],
    blank: {},
    addLabel: t('people.add'),
    controlOf(person) {
      const input = (part: string): JQuery =>
        rowInput(`sms-person-${part}`, t(`people.${part}`), asText(person[part]), t(`people.${part}`));
      const [name, number, address] = [input('name'), input('number'), input('address')];
      return {
        element: name.add(number).add(address),
        read: () => ({ name: name.val(), number: number.val(), ...(address.val() ? { address: address.val() } : {}) }),
      };
    },
  });
  // Text that cannot be made into rows is shown as it is, so that nothing of it is lost.
  const isText =
    typeof value === 'string' &&
    (isEnvReference(value) || readPeople(value).problems.some(({ kind }) => kind === 'people'));
  const variable = rowInput('sms-people-variable', t('people.variable'), isText ? value : '', '${NAME}');

  const addSwitch = (key: string, isOn: boolean, show: (isOn: boolean) => void): JQuery => {
    const box = element('input').attr('type', 'checkbox').prop('checked', isOn);
    box.on('change', () => show(box.is(':checked')));
    options.append(element('label', 'sms-check').append(box, element('span', '', t(key))));
    show(isOn);
    return box;
  };
  addSwitch(
    'people.withAddresses',
    rows.some(({ address }) => Boolean(address)),
    (isOn) => list.element.toggleClass('sms-with-addresses', isOn),
  );
  const fromVariable = addSwitch('people.fromVariable', isText, (isOn) => {
    list.element.prop('hidden', isOn);
    variable.prop('hidden', !isOn);
  });
  return {
    element: list.element.add(variable),
    read: () => (fromVariable.is(':checked') ? asText(variable.val()).trim() : list.read()),
  };
}

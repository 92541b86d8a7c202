import { isEnvReference } from '../../../src/sms/settings';
import { asText, STORED_PASSWORD } from '../../editor/controls';
import { button, element, icon, iconButton, note } from '../../editor/dom';
import type { Form } from '../../editor/form';
import { SETTINGS } from '../settings';
import { addressOf } from './addresses';

const KEY_BYTES = 16;

const newKey = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(KEY_BYTES)), (byte) => byte.toString(16).padStart(2, '0')).join('');

/** The wall's key, with a button that makes one. A deployed key never returns to the editor, and nor does its address. */
export function addWallKey(form: Form): void {
  const { t } = form;
  const input = form.add('wallKey', SETTINGS.wallKey).control.element;
  input.after(button('random', t('wall.make'), () => input.val(newKey()).trigger('change')));

  const address = element('input').attr({ id: 'sms-wall-address', type: 'text', readonly: 'readonly' });
  const copy = iconButton('clipboard', t('wall.copy'), () =>
    RED.clipboard.copyText(asText(address.val()), copy, 'clipboard.copyMessageValue'),
  );
  const row = element('div', 'form-row sms-row').append(
    element('label', 'sms-label')
      .attr('for', 'sms-wall-address')
      .append(icon('television fa-fw'), element('span', '', t('wall.address'))),
    element('div', 'sms-control').append(address, copy),
    element('div', 'sms-hint', t('wall.copyNow')),
  );
  const stored = element('div', 'sms-indented').append(note('info', t('wall.stored')));
  form.root.find('.sms-wall').append(row, stored);

  form.onChange((values) => {
    const key = asText(values.wallKey);
    const board = addressOf(values);
    const isKnown = key !== '' && key !== STORED_PASSWORD && !isEnvReference(key) && board !== '';
    address.val(isKnown ? `${board}?${new URLSearchParams({ wall: key })}` : '');
    row.prop('hidden', !isKnown);
    stored.prop('hidden', key !== STORED_PASSWORD);
  });
}

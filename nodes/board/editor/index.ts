import { LONGEST_URL } from '../../../src/alarm/link';
import { isBlank, isEnvReference } from '../../../src/sms/settings';
import { asText } from '../../editor/controls';
import { element, externalLink, note } from '../../editor/dom';
import type { Check, Form, Values } from '../../editor/form';
import { nodeName } from '../../editor/node-names';
import { registerNode } from '../../editor/register';
import { translator } from '../../editor/texts';
import { problemWith, readSetting } from '../../editor/validation';
import { SETTINGS } from '../settings';
import { addressOf, enabledBoards, pathOf, publicUrlOf } from './addresses';
import './board.css';
import { addWallKey } from './wall-key';

const t = translator('sms-board');
/** A form's values lack their node's id. */
let editedId: string | undefined;

const isOpen = ({ access }: Values): boolean => readSetting(SETTINGS.access, access) === 'open';

/** A board answers for all that lies below its path. */
function rivalOf(values: Values): EditorNode | undefined {
  const isBelow = (one: Values, other: Values): boolean =>
    pathOf(other) !== '' && `${pathOf(one)}/`.toLowerCase().startsWith(`${pathOf(other)}/`.toLowerCase());
  return enabledBoards().find(
    (other) => other.id !== (values.id ?? editedId) && (isBelow(values, other) || isBelow(other, values)),
  );
}

const check: Check = (name, setting, values) => {
  const value = values[name];
  if (name === 'team' && isBlank(value)) return t('problem.team');
  if (name === 'publicUrl' && !isBlank(value) && !isEnvReference(value) && !publicUrlOf(values))
    return t('problem.publicUrl', { max: LONGEST_URL });
  const rival = name === 'path' && rivalOf(values);
  return rival
    ? t('problem.pathTaken', { name: nodeName(rival.id), path: pathOf(rival) })
    : problemWith(t, setting, value);
};

function describe(values: Values): JQuery[] {
  const address = addressOf(values);
  const hasLink = publicUrlOf(values) !== '' || isEnvReference(values.publicUrl);
  return [
    ...(address ? [element('div', '', `${t('address.is')} `).append(externalLink(address, address))] : []),
    note('info', t(hasLink ? 'address.link' : 'address.noLink')),
  ];
}

function prepare(form: Form): void {
  editedId = form.node.id;
  addWallKey(form);
  form.addRest(SETTINGS);
  const warning = form.root.find('.sms-open').append(note('warning', t('open')));
  let shownFor = '';
  form.onChange((values) => {
    form.field('provider')?.row.prop('hidden', isOpen(values));
    warning.prop('hidden', !isOpen(values));
    // Leaving a box is a change too, and must not replace the link that is being clicked.
    const typed = `${asText(values.publicUrl)} ${asText(values.path)}`;
    if (typed !== shownFor) form.root.find('.sms-board-address').empty().append(describe(values));
    shownFor = typed;
  });
  // Node-RED checks only the edited node, whose new path may have freed another board's.
  form.onSave(() => setTimeout(() => enabledBoards().forEach((board) => RED.editor.validateNode(board))));
}

export function register(): void {
  registerNode({ type: 'sms-board', settings: SETTINGS, ports: { inputs: 0, outputs: 0 }, check, prepare });
}

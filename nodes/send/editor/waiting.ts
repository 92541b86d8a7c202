import type { Channels } from '../../../src/providers/definition';
import { asText } from '../../editor/controls';
import { note } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import { nodeName } from '../../editor/node-names';
import type { Translate } from '../../editor/texts';
import { readSetting } from '../../editor/validation';
import { bringsNo, providersOf } from '../../provider/editor/channels';
import { SETTINGS } from '../settings';

const AWAITED: Partial<Record<string, keyof Channels>> = { delivered: 'reports', reply: 'replies' };

/** Names the chosen providers that cannot bring what the node waits for. */
function futileWait(t: Translate, values: Values): { text: string; always: boolean } | undefined {
  const what = AWAITED[asText(readSetting(SETTINGS.wait, values.wait))];
  const chosen = providersOf(values);
  const lacking = chosen.filter((id) => what && bringsNo(what, id));
  if (lacking.length === 0) return undefined;
  const names = new Intl.ListFormat(RED.i18n.lang()).format(lacking.map(nodeName));
  return { text: t(`problem.no.${what}`, { names }), always: lacking.length === chosen.length };
}

export function waitProblem(t: Translate, values: Values): string | undefined {
  const futile = futileWait(t, values);
  return futile?.always ? futile.text : undefined;
}

/** While another chosen provider brings it, some messages do get through, so the node stays valid. */
export function warnOfWait(form: Form): void {
  const box = form.root.find('.sms-wait');
  form.onChange((values) => {
    const futile = futileWait(form.t, values);
    box.empty().append(futile && !futile.always ? note('warning', futile.text) : []);
  });
}

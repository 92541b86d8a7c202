import { asText } from '../../editor/controls';
import { element, icon, note, option } from '../../editor/dom';
import type { Form } from '../../editor/form';
import { instancesOf, nodeName } from '../../editor/node-names';
import { t } from './kinds';

/** The provider as it runs: its id, and that of its flow or subflow instance. */
export interface Copy {
  id: string;
  z?: string;
}

/**
 * A provider in a subflow runs once for each instance, with an id, variables and webhook URLs of its own. The form
 * then offers the instances. The function gives the chosen copy, or undefined when the subflow is not in use.
 */
export function offerCopies(form: Form): () => Copy | undefined {
  const { id, z } = form.node;
  if (!z || !RED.nodes.subflow(z)) return () => ({ id, z });

  const instances = instancesOf(z);
  const select = element('select')
    .attr('id', 'sms-instance')
    .append(instances.map((instance) => option(instance, nodeName(instance))));
  const row = element('div', 'form-row sms-row').append(
    element('label', 'sms-label')
      .attr('for', 'sms-instance')
      .append(icon('clone fa-fw'), element('span', '', t('instance.label'))),
    element('div', 'sms-control').append(select),
    element('div', 'sms-hint', t('instance.hint')),
  );
  form.root
    .find('.sms-summary')
    .after(instances.length > 0 ? row : note('info', t('instance.none')).addClass('sms-indented'));
  return () => {
    const instance = asText(select.val());
    return instance ? { id: `${instance}-${id}`, z: instance } : undefined;
  };
}

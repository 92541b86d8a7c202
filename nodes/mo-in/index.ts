import { quote, SmsError } from '../../src/common/errors';
import { isBlank } from '../../src/sms/settings';
import { pipelineOf } from '../runtime/host';
import { listen } from '../runtime/listener';
import { defineNode } from '../runtime/node';
import type { Node, Red } from '../runtime/red';
import { inboundFilter } from './filter';
import { isSender } from './senders';
import { SETTINGS } from './settings';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  defineNode(RED, 'sms-mo-in', SETTINGS, (node, { provider, keyword, senders }) => {
    checkSenders(RED, node, senders);
    const wants = inboundFilter(keyword, senders, () => pipeline.countries(provider));
    listen(RED, node, pipeline, {
      provider,
      what: 'replies',
      toMessage: (sms) => (wants(sms) ? { payload: sms.text, topic: sms.from, sms } : undefined),
    });
  });
};

/** Throws for a list that names nobody. One bad entry is an error too, but does not shut the others out. */
function checkSenders(RED: Red, node: Node, senders: string[]): void {
  const typed = senders.length === 0 ? typedSenders(RED, node) : undefined;
  if (!isBlank(typed) && !Array.isArray(typed)) {
    const message = `The setting "senders" is ${quote(typed)}, which names nobody, so nothing is emitted. Give it a number, or clear it to admit anyone.`;
    throw new SmsError('invalid_option', message);
  }
  const bad = senders.find((sender) => !isSender(sender));
  if (bad === undefined) return;
  const message = `The setting "senders" has ${quote(bad)}, which is not one number or name, so it admits nobody. Correct it, and separate senders with commas.`;
  if (!senders.some(isSender)) throw new SmsError('invalid_option', message);
  node.error(message);
}

/** Node-RED gives a node its settings with `${NAME}` filled in, so an empty variable looks like an empty field. */
function typedSenders(RED: Red, node: Node & { _alias?: string }): unknown {
  let typed: unknown;
  // In a subflow, the alias is the id that the node was saved with.
  RED.nodes.eachNode(({ id, senders }) => {
    if (id === (node._alias ?? node.id)) typed = senders;
  });
  return typed;
}

import { SmsError } from '../../src/common/errors';
import { pipelineOf } from '../runtime/host';
import { defineNode, handleInputs, onClose } from '../runtime/node';
import type { Red } from '../runtime/red';
import { SETTINGS } from './settings';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  defineNode(RED, 'sms-query', SETTINGS, (node, settings) => {
    const { provider } = settings;
    if (provider) pipeline.requireProvider(provider);
    onClose(node, pipeline.retain());
    handleInputs(node, async (msg) => {
      const action = settings.action || msg.action;
      if (typeof action !== 'string' || action === '') {
        throw new SmsError('invalid_option', 'There is no action. Choose one in the node, or set msg.action.');
      }
      const warn = (text: string): void => node.warn(text);
      const { payload, sms, alarm, by } = msg;
      msg.payload = await pipeline.operations.query({ action, payload, sms, alarm, by, provider, warn });
      node.send(msg);
      return { fill: 'green', shape: 'dot', text: 'status.done' };
    });
  });
};

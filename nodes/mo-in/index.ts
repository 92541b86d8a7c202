import { pipelineOf } from '../runtime/host';
import { listen } from '../runtime/listener';
import { defineNode } from '../runtime/node';
import type { Red } from '../runtime/red';
import { inboundFilter } from './filter';
import { SETTINGS } from './settings';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  defineNode(RED, 'sms-mo-in', SETTINGS, (node, { provider, keyword, senders }) => {
    const wants = inboundFilter(keyword, senders);
    listen(RED, node, pipeline, {
      provider,
      what: 'replies',
      toMessage: (sms) => (wants(sms) ? { payload: sms.text, topic: sms.from, sms } : undefined),
    });
  });
};

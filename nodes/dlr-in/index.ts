import { pipelineOf } from '../runtime/host';
import { listen } from '../runtime/listener';
import { defineNode } from '../runtime/node';
import type { Red } from '../runtime/red';
import { SETTINGS } from './settings';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  defineNode(RED, 'sms-dlr-in', SETTINGS, (node, { provider, finalOnly }) => {
    listen(RED, node, pipeline, {
      provider,
      what: 'reports',
      toMessage(sms) {
        if (finalOnly && !sms.final && !sms.click) return undefined;
        return { payload: sms.click ? 'clicked' : sms.status, topic: sms.to, sms };
      },
    });
  });
};

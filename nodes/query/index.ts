import { SmsError } from '../../src/message/errors';
import { runQuery } from '../../src/pipeline/queries';
import { pipelineOf } from '../runtime/host';
import { defineNode, handleInputs, holdPipeline, stationOf } from '../runtime/node';
import type { Red } from '../runtime/red';
import { SETTINGS } from './settings';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  defineNode(RED, 'sms-query', SETTINGS, (node, settings) => {
    const station = settings.provider ? stationOf(pipeline, settings.provider) : undefined;
    holdPipeline(node, pipeline);
    handleInputs(node, async (msg) => {
      const action = settings.action || msg.action;
      if (typeof action !== 'string' || action === '') {
        throw new SmsError('invalid_option', 'There is no action. Choose one in the node, or set msg.action.');
      }
      msg.payload = await runQuery(pipeline, { action, payload: msg.payload, sms: msg.sms, station });
      node.send(msg);
      return { fill: 'green', shape: 'dot', text: 'status.done' };
    });
  });
};

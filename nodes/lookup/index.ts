import { lookUp } from '../../src/pipeline/lookup';
import { pipelineOf } from '../runtime/host';
import { defineNode, handleInputs, stationOf } from '../runtime/node';
import type { Red } from '../runtime/red';
import { SETTINGS } from './settings';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  defineNode(RED, 'sms-lookup', SETTINGS, (node, { provider, country }) => {
    const station = provider ? stationOf(pipeline, provider) : undefined;
    handleInputs(node, async (msg) => {
      const gateway = station?.working.gateway;
      const { payload, ...rest } = msg;
      for await (const results of lookUp(payload, country || (gateway?.settings.country ?? ''), gateway)) {
        for (const result of results) node.send({ ...RED.util.cloneMessage(rest), payload: result });
      }
      return {
        fill: 'green',
        shape: 'dot',
        text: gateway?.adapter.capabilities.simulated ? 'status.simulated' : 'status.done',
      };
    });
  });
};

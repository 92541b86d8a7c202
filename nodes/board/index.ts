import { pipelineOf } from '../runtime/host';
import { onClose } from '../runtime/node';
import type { Red } from '../runtime/red';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  RED.nodes.registerType(
    'sms-board',
    function (config) {
      RED.nodes.createNode(this, config);
      onClose(this, pipeline.retain());
    },
    { credentials: { wallKey: { type: 'password' } } },
  );
};

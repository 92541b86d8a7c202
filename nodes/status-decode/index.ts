import { pipelineOf } from '../runtime/host';
import { defineNode, handleInputs } from '../runtime/node';
import type { Red } from '../runtime/red';
import { SETTINGS } from './settings';

const FILLS = ['green', 'yellow', 'red'] as const;

export = function register(RED: Red): void {
  const { operations } = pipelineOf(RED);
  defineNode(RED, 'sms-status-decode', SETTINGS, (node, { table }) => {
    handleInputs(node, (msg) => {
      const decoded = operations.decode(msg.payload, msg.sms, table);
      const output = decoded.status === 'delivered' ? 0 : decoded.final ? 2 : 1;
      msg.payload = decoded;
      node.send(FILLS.map((_, index) => (index === output ? msg : null)));
      return { fill: FILLS[output], shape: 'dot', text: `status.message.${decoded.status}` };
    });
  });
};

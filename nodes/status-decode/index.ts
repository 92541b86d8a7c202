import { pipelineOf } from '../runtime/host';
import { defineNode, handleInputs } from '../runtime/node';
import type { Red } from '../runtime/red';
import { SETTINGS } from './settings';

const FILLS = ['green', 'yellow', 'red'] as const;

function outputFor({ status, final }: { status: string; final: boolean }): 0 | 1 | 2 {
  if (status === 'delivered') return 0;
  return final ? 2 : 1;
}

export = function register(RED: Red): void {
  const { operations } = pipelineOf(RED);
  defineNode(RED, 'sms-status-decode', SETTINGS, (node, { table }) => {
    handleInputs(node, (msg) => {
      const decoded = operations.decode(msg.payload, msg.sms, table);
      const output = outputFor(decoded);
      msg.payload = decoded;
      node.send(FILLS.map((_, index) => (index === output ? msg : null)));
      return { fill: FILLS[output], shape: 'dot', text: `status.message.${decoded.status}` };
    });
  });
};

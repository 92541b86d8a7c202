import { decodeStatus } from '../../src/pipeline/decode';
import { defineNode, handleInputs } from '../runtime/node';
import type { Red } from '../runtime/red';
import { SETTINGS } from './settings';

const FILLS = ['green', 'yellow', 'red'] as const;

export = function register(RED: Red): void {
  defineNode(RED, 'sms-status-decode', SETTINGS, (node, { table }) => {
    handleInputs(node, (msg) => {
      const decoded = decodeStatus(msg.payload, msg.sms, table);
      const output = decoded.status === 'delivered' ? 0 : decoded.final ? 2 : 1;
      msg.payload = decoded;
      node.send(FILLS.map((_, index) => (index === output ? msg : null)));
      return { fill: FILLS[output], shape: 'dot', text: `status.message.${decoded.status}` };
    });
  });
};

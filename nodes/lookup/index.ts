import { type ErrorCode, type Failure, SmsError } from '../../src/common/errors';
import { pipelineOf } from '../runtime/host';
import { defineNode, handleInputs } from '../runtime/node';
import type { Red } from '../runtime/red';
import { errorStatus } from '../runtime/status';
import { SETTINGS } from './settings';

/** Errors that are about the account or the link, not about the number. */
const TROUBLES: readonly ErrorCode[] = ['auth', 'no_credit', 'throttled', 'unreachable', 'timeout', 'provider_error'];

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  defineNode(RED, 'sms-lookup', SETTINGS, (node, { provider, country }) => {
    const status = provider ? pipeline.providerStatus(provider) : undefined;
    let closed = false;
    node.on('close', () => (closed = true));
    handleInputs(node, async (msg) => {
      const { payload, ...rest } = msg;
      let trouble: Failure | undefined;
      for await (const results of pipeline.operations.lookUp(payload, country, provider)) {
        // Lookups are paid for, and a closed node's messages go nowhere.
        if (closed) throw new SmsError('unreachable', 'A deploy stopped the lookup. Send the remaining numbers again.');
        for (const result of results) node.send({ ...RED.util.cloneMessage(rest), payload: result });
        trouble ??= results.find(({ error }) => error && TROUBLES.includes(error.code))?.error;
      }
      if (trouble) return errorStatus(trouble);
      return {
        fill: 'green',
        shape: 'dot',
        text: status?.().simulated ? 'status.simulated' : 'status.done',
      };
    });
  });
};

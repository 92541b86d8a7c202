import type { Failure } from '../../src/message/errors';
import type { SendStatus } from '../../src/pipeline/api';
import type { NodeStatus, Red } from '../runtime/red';
import { errorStatus, MISCONFIGURED, providerNodeStatus, translated } from '../runtime/status';

/** What a send node's status shows. The backlog comes first, then the provider's trouble, then the latest failure. */
export function sendNodeStatus(
  RED: Red,
  { provider, onFallback, queued }: SendStatus,
  lastError?: Failure,
): NodeStatus {
  if (!provider) return MISCONFIGURED;
  const status = providerNodeStatus(RED, provider);
  if (queued > 0) return { ...status, text: RED._('status.queued', { count: queued, state: translated(RED, status) }) };
  if (status.shape === 'ring') return status;
  if (lastError) return { ...errorStatus(lastError), shape: 'dot' };
  return onFallback ? { fill: 'yellow', shape: 'dot', text: 'status.fallback' } : status;
}

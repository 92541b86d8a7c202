import { systemClock, Timer } from '../../src/common/clock';
import type { Failure } from '../../src/common/errors';
import type { ProviderStatus } from '../../src/pipeline/api';
import type { Node, NodeStatus, Red } from './red';

/** Each status is an event for every editor and Status node, so a busy node shows only its latest. */
const SHORTEST_GAP_MS = 250;

/** A node's status line. Texts are catalogue keys where they can be, which each editor shows in its own language. */
export class StatusLine {
  private shown = '';
  private shownAt = -Infinity;
  private pending = false;
  private closed = false;
  private readonly timer = new Timer(systemClock, () => this.show());

  constructor(
    private readonly node: Node,
    private readonly current: () => NodeStatus,
  ) {
    node.on('close', () => {
      this.closed = true;
      this.timer.clear();
    });
  }

  readonly update = (): void => {
    if (this.pending || this.closed) return;
    this.pending = true;
    this.timer.set(this.shownAt + SHORTEST_GAP_MS - systemClock.elapsed());
  };

  private show(): void {
    this.pending = false;
    const status = this.current();
    const key = JSON.stringify(status);
    if (key === this.shown) return;
    this.shown = key;
    this.shownAt = systemClock.elapsed();
    this.node.status(status);
  }
}

export function errorStatus({ code }: Pick<Failure, 'code'>): NodeStatus {
  return { fill: 'red', shape: 'ring', text: `status.error.${code}` };
}

export const PAUSED: NodeStatus = { fill: 'yellow', shape: 'ring', text: 'status.paused' };

export const MISCONFIGURED: NodeStatus = { fill: 'red', shape: 'ring', text: 'status.misconfigured' };

export function providerNodeStatus(RED: Red, { state, error, simulated, hasLink, detail }: ProviderStatus): NodeStatus {
  if (state === 'misconfigured') return MISCONFIGURED;
  if (state === 'paused') return PAUSED;
  if (state === 'connecting') return { fill: 'yellow', shape: 'ring', text: 'status.connecting' };
  if (error && detail) return { ...errorStatus(error), text: `${RED._(`status.error.${error.code}`)}: ${detail}` };
  if (error) return errorStatus(error);
  if (simulated) return { fill: 'blue', shape: 'dot', text: 'status.simulated' };
  return { fill: 'green', shape: 'dot', text: detail ?? (hasLink ? 'status.connected' : 'status.ready') };
}

/** For a node that sends through the provider, to which its refusals and its sender matter too. */
export function sendingStatus(RED: Red, provider: ProviderStatus): NodeStatus {
  const status = providerNodeStatus(RED, provider);
  const { outage, senderFault } = provider;
  if (outage?.refused && status.fill === 'red') {
    return { ...status, text: RED._('status.refused', { count: outage.refused, cause: translated(RED, status) }) };
  }
  return senderFault && status.shape === 'dot' ? { fill: 'yellow', shape: 'ring', text: 'status.needsSender' } : status;
}

/** A status's text in the runtime's language, for use inside another. */
export function translated(RED: Red, { text = '' }: NodeStatus): string {
  return text.startsWith('status.') ? RED._(text) : text;
}

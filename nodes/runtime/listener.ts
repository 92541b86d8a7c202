import type { Listener } from '../../src/pipeline/emitter';
import type { Pipeline } from '../../src/pipeline/pipeline';
import { holdPipeline, pipelineStatus, stationOf, wiresIntact } from './node';
import type { Msg, Node, NodeStatus, Red } from './red';
import { stationStatus } from './status';

export interface ListenerSpec<Sms> {
  /** A provider node's id; empty for all. */
  provider: string;
  what: 'reports' | 'replies';
  listeners: Set<Listener<Sms>>;
  /** Gives nothing for an event that the node filters out. */
  toMessage(sms: Sms): Msg | undefined;
}

/** The body of a node that emits a provider's events. */
export function listen<Sms>(
  RED: Red,
  node: Node,
  pipeline: Pipeline,
  { provider, what, listeners, toMessage }: ListenerSpec<Sms>,
): void {
  const station = provider ? stationOf(pipeline, provider) : undefined;
  holdPipeline(node, pipeline);
  pipelineStatus(node, pipeline, (): NodeStatus => {
    const stations = station ? [station] : [...pipeline.stations.values()];
    const bringing = stations.filter(({ parts }) => parts?.gateway.channels[what] !== 'none');
    if (bringing.length === 0) return { fill: 'yellow', shape: 'ring', text: `status.no.${what}` };
    const statuses = bringing.map(stationStatus);
    const worst = statuses.find(({ fill }) => fill === 'red') ?? statuses.find(({ fill }) => fill === 'yellow');
    return (
      worst ??
      (statuses.some(({ fill }) => fill === 'green')
        ? { fill: 'green', shape: 'dot', text: 'status.listening' }
        : (statuses[0] ?? {}))
    );
  });

  const listener: Listener<Sms> = {
    provider,
    intact: () => wiresIntact(RED, node),
    hear(sms) {
      const msg = toMessage(sms);
      if (msg) node.send(msg);
    },
  };
  listeners.add(listener);
  node.on('close', () => listeners.delete(listener));
}

import { Pipeline } from '../../src/pipeline/pipeline';
import type { Red } from './red';
import { storeOptions } from './store-options';

/** Each node module is given a `RED` of its own, but they share their runtime's `httpNode`. */
const pipelines = new WeakMap<object, Pipeline>();

/** The pipeline of this Node-RED runtime, which follows its deploys. */
export function pipelineOf(RED: Red): Pipeline {
  let pipeline = pipelines.get(RED.httpNode);
  if (!pipeline) {
    pipeline = new Pipeline({ store: () => storeOptions(RED), log: RED.log });
    pipelines.set(RED.httpNode, pipeline);
    followDeploys(RED, pipeline);
  }
  return pipeline;
}

function followDeploys(RED: Red, pipeline: Pipeline): void {
  let wasInUse = false;
  const pause = (): void => {
    wasInUse ||= pipeline.inUse;
    pipeline.pause();
  };
  RED.events.on('flows:stopping', pause).on('flows:starting', pause);
  // A partial deploy that lacks a node type starts nothing, yet leaves the unchanged nodes running.
  RED.events.on('runtime-event', ({ id, payload }: { id: string; payload?: { error?: string } }) => {
    if (id === 'runtime-state' && payload?.error?.startsWith('missing-')) pipeline.resume(false);
  });
  RED.events.on('flows:started', () => {
    pipeline.resume();
    if (wasInUse && !pipeline.inUse) void failStranded(pipeline);
    wasInUse = false;
  });
}

/** The last SMS node was deleted. What still waits can never be sent, and the log must say so. */
async function failStranded(pipeline: Pipeline): Promise<void> {
  const release = pipeline.retain();
  try {
    await pipeline.router.sweepNow();
    pipeline.emitter.wake();
    await pipeline.emitter.idle();
  } catch {
    // A store that fails has said so, and keeps its messages.
  }
  await release();
}

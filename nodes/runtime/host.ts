import { homedir } from 'node:os';
import { join } from 'node:path';
import { SmsError } from '../../src/message/errors';
import { parseSettings, type SettingsTable } from '../../src/message/settings';
import { Pipeline } from '../../src/pipeline/pipeline';
import { isShared } from '../../src/store/open';
import type { StoreOptions } from '../../src/store/store';
import type { Red } from './red';

const STORE_SETTINGS = {
  retentionDays: { type: 'number', default: 7, min: 0, max: 36500 },
  maxQueued: { type: 'number', default: 2_000_000, min: 1, integer: true },
} as const satisfies SettingsTable;

/** Two seconds: a long list's first records must outlast the storing of the next ones, as they share its origin. */
const SHORTEST_RETENTION_DAYS = 2 / 86_400;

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

function storeOptions({ settings }: Red): Omit<StoreOptions, 'instance'> {
  const url = process.env.SMS_STORE_URL || settings.sms?.store;
  if (url && !isShared(String(url))) {
    throw new SmsError(
      'store',
      'SMS_STORE_URL, or sms.store in settings.js, must be a postgres:// URL. Correct or remove it.',
    );
  }
  try {
    const location = url ? String(url) : join(settings.userDir ?? join(homedir(), '.node-red'), 'sms');
    const { retentionDays, maxQueued } = parseSettings(STORE_SETTINGS, settings.sms ?? {});
    return { location, retentionDays: Math.max(retentionDays, SHORTEST_RETENTION_DAYS), maxQueued };
  } catch (error) {
    throw new SmsError('store', `The "sms" section of settings.js is wrong. ${(error as Error).message}`);
  }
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

import { setTimeout as sleep } from 'node:timers/promises';
import type { Overview } from './overview-shape';
import type { Pipeline } from './pipeline';

/** A call that shares a commit whose answer was lost stays open until the database is back. */
const PATIENCE_MS = 5000;

/** The state of the whole pipeline. It answers while the store is failing too, with that as its news. */
export async function overviewOf(pipeline: Pipeline): Promise<Overview> {
  const { router, store } = pipeline;
  const stations = [...pipeline.stations.values()];
  const asked = Promise.all([store.usage(stations.map(({ id }) => id)), router.refresh(false)]).catch(() => []);
  const [usage] = await Promise.race([asked, sleep(PATIENCE_MS, [], { ref: false })]);
  const error = pipeline.storeError;
  return {
    store: {
      engine: pipeline.shared ? 'postgres' : 'sqlite',
      state: !pipeline.inUse ? 'closed' : error ? 'failed' : 'open',
      error,
      instances: usage?.instances ?? 1,
    },
    queued: router.backlog(() => true),
    providers: stations.map(({ id, name, kind, state, error, parts }, index) => ({
      id,
      name,
      kind,
      simulated: parts?.gateway.adapter.capabilities.simulated ?? false,
      state,
      error,
      channels: parts?.gateway.channels ?? { reports: 'none', replies: 'none' },
      queued: router.backlog((lane) => router.candidates(lane)[0]?.id === id),
      dailyLimit: parts?.gateway.settings.dailyLimit ?? 0,
      ...(usage?.providers[index] ?? { partsToday: 0, hours: [] }),
    })),
  };
}

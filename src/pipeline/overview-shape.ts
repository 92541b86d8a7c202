import type { Failure } from '../message/errors';
import type { Channels } from '../providers/definition';

/** What the sidebar and the query action `stats` are given. It stands alone, since the editor's code imports it. */
export interface Overview {
  /** `closed` while no SMS node is deployed. */
  store: { engine: 'sqlite' | 'postgres'; state: 'open' | 'closed' | 'failed'; error?: Failure; instances: number };
  /** Messages waiting or being submitted, those held for later included. */
  queued: number;
  providers: ProviderOverview[];
}

export interface ProviderOverview {
  id: string;
  name: string;
  kind: string;
  simulated: boolean;
  state: 'connecting' | 'ready' | 'resting' | 'down' | 'misconfigured';
  error?: Failure;
  channels: Channels;
  /** Waiting messages whose first choice it is. */
  queued: number;
  partsToday: number;
  dailyLimit: number;
  /** The last 24 hours, oldest first. `failed` counts every final status but `delivered`. */
  hours: { start: string; accepted: number; delivered: number; failed: number }[];
}

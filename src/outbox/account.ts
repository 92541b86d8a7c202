import type { ProviderEvent } from '../sms/events';
import type { Tick } from './tick';

/** What the store is told about a provider node. All three shapes are stored as JSON, so their fields keep their names. */

/** A provider node as it was when it handled a message. */
export interface AccountRef {
  id: string;
  name: string;
  /** A digest of the kind and the login at the provider. Several provider nodes may share it. */
  account: string;
  simulated?: true;
}

/** A provider, and how the store should follow up what it was given. */
export interface SendingAccount {
  via: AccountRef;
  /** How long a message in doubt waits before it is checked. Absent: there is nothing to check. */
  doubtMs?: number;
  followUpMs?: number;
}

/** A provider, and how the store should treat what it brings. */
export interface ReceivingAccount {
  via: AccountRef;
  /** For polled events: every provider node on the account, since they belong to none in particular. */
  sharedWith?: string[];
  /** For polled replies: those that the provider received before this are stored, but not emitted. */
  emitFrom?: number;
  /** For polled replies: they may have waited at the provider since before this instance began to poll. */
  isBacklog?: boolean;
  /** When this instance started: by the provider's clock for polled replies, and by ours for pushed ones. */
  startedAt?: number;
  /** When to ask again about a message in doubt that a report shows to be on its way. */
  followUpMs?: number;
  /** How long a report that matches nothing may wait for the late answer to a message in doubt. */
  parkMs: number;
  optOutWords?: { stop: string[]; start: string[] };
}

export function isSameAccount(a: AccountRef, b: AccountRef): boolean {
  return a.id === b.id || a.account === b.account;
}

/** For a parked report or an unfinished inbound message. The store's format calls their account `source`. */
export function stringifyWithAccount<Row extends { account: ReceivingAccount }>({ account, ...rest }: Row): string {
  return JSON.stringify({ source: account, ...rest });
}

export function parseWithAccount<Row extends { account: ReceivingAccount }>(json: string): Row {
  const { source, ...rest } = JSON.parse(json) as { source: ReceivingAccount };
  return { account: source, ...rest } as Row;
}

export interface Arrival {
  account: ReceivingAccount;
  events: ProviderEvent[];
  /** When they came, by the instance's own clock. */
  arrivedAt?: number;
  arrivedTick?: Tick;
  /** Stored in the same commit. */
  cursor?: { name: string; value: string };
}

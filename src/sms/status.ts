export const STATUSES = [
  'queued',
  'accepted',
  'pending',
  'delivered',
  'undelivered',
  'expired',
  'rejected',
  'cancelled',
  'unknown',
] as const;

export type Status = (typeof STATUSES)[number];

const RANK: Record<Status, number> = {
  queued: 0,
  accepted: 1,
  pending: 2,
  unknown: 3,
  delivered: 4,
  undelivered: 4,
  expired: 4,
  rejected: 4,
  cancelled: 4,
};

export function isFinal(status: Status): boolean {
  return RANK[status] >= RANK.unknown;
}

/** Final and beyond correction: every final status but `unknown`. */
export function isDefinite(status: Status): boolean {
  return RANK[status] > RANK.unknown;
}

/** A status never moves backwards, and of the final ones only `unknown` gives way. */
export function advances(from: Status, to: Status): boolean {
  return RANK[to] > RANK[from];
}

import { digest } from '../../common/digest';
import { parseWithAccount, type ReceivingAccount, stringifyWithAccount } from '../../outbox/account';
import { joinParts } from '../../sms/charset';
import type { InboundPart } from '../../sms/events';
import type { Connection } from '../engine/database';
import { findRepeats } from '../engine/repeats';
import type { Transaction } from '../engine/transaction';
import { receiveInbound } from './inbox';

/** How long the parts of an inbound message wait for the rest. */
const REASSEMBLY_MS = 300_000;
const OVERDUE_AT_ONCE = 100;

interface Group {
  account: ReceivingAccount;
  parts: InboundPart[];
}

export async function receivePart(tx: Transaction, account: ReceivingAccount, part: InboundPart): Promise<void> {
  const name = digest(account.via.account, part.from, part.to, part.reference, part.total);
  // The row is made first, so that two instances that each hold a part take turns on its lock.
  const [stored = ''] = await tx.column<string>(
    `INSERT INTO fragments VALUES ($1, $2, $3) ON CONFLICT (name) DO UPDATE SET name = excluded.name RETURNING parts`,
    name,
    tx.now + REASSEMBLY_MS,
    stringifyWithAccount({ account, parts: [] }),
  );
  const group = parseWithAccount<Group>(stored);
  const earlier = group.parts.find(({ number }) => number === part.number);
  if (earlier?.hex === part.hex) return;
  if (earlier) {
    // The reference is in use again, so the rest of the earlier message will not come.
    await release(tx, name, group);
    return receivePart(tx, account, part);
  }
  group.parts.push(part);
  if (group.parts.length >= part.total) return release(tx, name, group);
  await tx.run('UPDATE fragments SET parts = $1 WHERE name = $2', stringifyWithAccount(group), name);
  tx.wakeBy(tx.now + REASSEMBLY_MS);
}

export async function releaseOverdue(tx: Transaction): Promise<void> {
  const rows = await tx.query<[string, string]>(
    `SELECT name, parts FROM fragments WHERE due <= $1 ORDER BY due LIMIT ${OVERDUE_AT_ONCE} FOR UPDATE SKIP LOCKED`,
    tx.now,
  );
  for (const [name, parts] of rows) await release(tx, name, parseWithAccount<Group>(parts));
}

/** Emits what there is. Stray parts of a message that was emitted just before are the provider's repeats, and are dropped. */
async function release(tx: Transaction, name: string, { account, parts }: Group): Promise<void> {
  await tx.run('DELETE FROM fragments WHERE name = $1', name);
  const repeats = await findRepeats(tx, parts, ({ number, hex }) => [digest(name, number, hex), 2 * REASSEMBLY_MS]);
  const [first] = [...parts].sort((a, b) => a.number - b.number);
  if (!first || (repeats.size === parts.length && parts.length < first.total)) return;
  await receiveInbound(tx, account, {
    type: 'inbound',
    from: first.from,
    to: first.to,
    text: joinParts(parts),
    encoding: first.charset === 'binary' ? 'binary' : undefined,
    parts: first.total,
    incomplete: parts.length < first.total,
    raw: first.raw,
  });
}

/** Adds another store's parts to this one's, which may have the rest of their messages already. */
export async function addParts(source: Connection, tx: Transaction): Promise<void> {
  for (const [json] of await source.query<[string]>('SELECT parts FROM fragments')) {
    const { account, parts } = parseWithAccount<Group>(json);
    for (const part of parts) await receivePart(tx, account, part);
  }
}

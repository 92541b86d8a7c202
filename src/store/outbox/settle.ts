import type { MaybePromise } from '../../common/async';
import { failure } from '../../common/errors';
import type { SendingAccount } from '../../outbox/account';
import { CUT_OFF } from '../../outbox/doubt';
import * as rules from '../../outbox/sending';
import type { Disposition, Settlement } from '../../outbox/settlement';
import { partsCounter } from '../engine/counters';
import type { Transaction } from '../engine/transaction';
import { type Mark, marksOf, readMarks } from './marks';
import { changeLocked, lockMessages } from './messages';
import { chargeKeys } from './reserve';

export async function settle(tx: Transaction, account: SendingAccount, settlements: Settlement[]): Promise<void> {
  await applySettlements(tx, account, settlements, marksOf(tx).of(account.via.id));
  marksOf(tx).touch(account);
}

async function applySettlements(
  tx: Transaction,
  account: SendingAccount,
  settlements: Settlement[],
  reading: MaybePromise<Map<number, Mark>>,
): Promise<void> {
  const seqs = settlements.map(({ seq }) => seq);
  const [marks, locked] = await Promise.all([reading, lockMessages(tx, seqs)]);
  await changeLocked(
    tx,
    locked,
    (messages) => {
      for (const settlement of settlements) {
        const message = messages.get(settlement.seq);
        const overtaken = message && (settlement.attempts ?? Infinity) < message.state.attempts;
        const mark = overtaken ? undefined : marks.get(settlement.seq);
        if (mark) marks.delete(settlement.seq);
        if (!message) continue;
        if (!mark) {
          if (settlement.kind === 'accepted') rules.acceptLate(message, settlement, account, tx.now);
          continue;
        }
        const [, parts, day, reserved] = mark;
        if (day && isFree(settlement)) tx.counters.add(partsCounter(account.via.id, day), -parts);
        if (reserved && isFree(settlement)) chargeKeys(tx, message.body, account.via.id, day, -reserved);
        if (settlement.kind === 'doubt') message.state.reserved = reserved;
        message.isMarked = false;
        rules.settle(message, settlement, account, tx.now);
      }
    },
    marks,
  );
}

function isFree(disposition: Disposition): boolean {
  if (disposition.kind === 'accepted' || disposition.kind === 'doubt') return false;
  return disposition.kind === 'expire' || !disposition.billed;
}

/** Puts in doubt what was being submitted by instances that are gone, and by an earlier run of `alsoOf`. */
export async function recoverMarks(tx: Transaction, alsoOf: string | null): Promise<void> {
  const abandoned = await tx.query<[string, string]>(
    `DELETE FROM marks WHERE instance = $1 OR (instance, provider) IN (
       SELECT instance, provider FROM marks WHERE instance <> $2 AND instance NOT IN (SELECT id FROM instances)
       FOR UPDATE SKIP LOCKED)
     RETURNING carrier, entries`,
    alsoOf,
    tx.settings.instance,
  );
  const error = failure('in_doubt', CUT_OFF);
  for (const [account, entries] of abandoned) {
    const marks = readMarks(entries);
    const settlements = marks.map(([seq, , day]): Settlement =>
      day ? { seq, kind: 'doubt', error } : { seq, kind: 'requeue' },
    );
    await applySettlements(
      tx,
      JSON.parse(account) as SendingAccount,
      settlements,
      new Map(marks.map((mark) => [mark[0], mark])),
    );
  }
}

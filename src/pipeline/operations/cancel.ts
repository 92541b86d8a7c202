import { failure, SmsError } from '../../common/errors';
import type { Lane } from '../../outbox/lane';
import type { QueryParams, SentMessage } from '../../providers/adapter';
import type { SmsRecord } from '../../sms/record';
import { parseSettings, type SettingsTable } from '../../sms/settings';
import type { Found, QueuePlace } from '../../store/store';
import type { Account } from '../accounts/account';
import { toSentMessage } from '../accounts/outbound';
import { readFilter, refuseLooseKeys } from './filter';
import { refuseUnknownNames } from './names';
import type { Parts } from './parts';
import { mustFind } from './search';

const CALLED_OFF = failure('blocked', 'The wait was cancelled. The message itself had been sent already.', {
  permanent: false,
});

const QUIET = { quiet: { type: 'boolean', default: false } } as const satisfies SettingsTable;

const CANCELLED = failure(
  'blocked',
  'The message was cancelled before it was sent. Send it again if it is still wanted.',
  {
    permanent: false,
  },
);

export async function cancelAtProvider(
  account: Account,
  message: Partial<SentMessage>,
  params: QueryParams,
): Promise<void> {
  if (!account.adapter.cancel) {
    throw new SmsError(
      'unsupported',
      `The provider "${account.name}" cannot take a message back. Schedule with scheduleBy "outbox" to keep it cancellable.`,
    );
  }
  await account.adapter
    .cancel(message, params)
    .catch((error) => Promise.reject(SmsError.from(account.failureOf(error))));
}

/** Withdraws a message from the outbox or from the provider that holds it for later, or else ends its wait. */
export async function cancel(
  parts: Parts,
  id: string,
  { quiet: given, ...params }: QueryParams = {},
): Promise<SmsRecord> {
  const { store, clock } = parts;
  const { quiet } = parseSettings(QUIET, { quiet: given });
  if ((await store.withdraw({ id }, 'cancelled', CANCELLED, quiet)) === 0) {
    const found = await mustFind(store, id);
    const { status, final } = found.sms;
    if (status === 'queued')
      throw new SmsError('unsupported', 'The message is being submitted right now. Try again in a moment.');
    const isScheduled = (found.body.options?.sendAt ?? 0) > clock.now();
    if (found.isAwaited && !isScheduled) await store.endWait(id, CALLED_OFF, quiet);
    else if (final)
      throw new SmsError('unsupported', `The message is ${status} already, so it is too late to cancel it.`);
    else await takeBack(parts, found, params, quiet);
  }
  return (await mustFind(store, id)).sms;
}

async function takeBack(
  { store, accounts, receiver }: Parts,
  found: Found,
  params: QueryParams,
  quiet: boolean,
): Promise<void> {
  const { provider = '', body } = found;
  if (!accounts.get(provider))
    throw new SmsError('no_route', 'The provider node that took this message is no longer deployed.');
  const account = accounts.mustBeUsable(provider);
  await cancelAtProvider(account, toSentMessage(account, found), params);
  if (quiet) await store.endWait(body.id, CANCELLED, quiet);
  await receiver.receive(account, [{ type: 'report', id: body.id, status: 'cancelled', error: CANCELLED }]);
}

/** As `cancelMatching`, for a filter that somebody has typed. */
export async function cancelAll(parts: Parts, params: QueryParams): Promise<number> {
  const [{ node, provider }] = await Promise.all([readFilter(parts, params), parts.backlog.refresh()]);
  refuseUnknownNames(parts, node, provider?.id);
  return cancelMatching(parts, params);
}

/** Cancels the waiting messages of a filter, and gives how many. Alarms' texts stay, unless it names their node. */
export async function cancelMatching(parts: Parts, params: QueryParams): Promise<number> {
  const { store, backlog, laneOwners, holds } = parts;
  refuseLooseKeys(params, undefined, ['quiet']);
  const withdrawal = { status: 'cancelled', error: CANCELLED, ...parseSettings(QUIET, params) } as const;
  const given = await readFilter(parts, params);
  // The texts of older releases are in lanes without an urgency.
  const filter = { ...given, sparesAlarms: !given.node };
  const isMeant = ({ id, node, urgency }: Lane): boolean =>
    (filter.node ? node === filter.node : !urgency && !laneOwners.get(node)?.isAlarm) &&
    (filter.provider?.lanes.includes(id) ?? true);
  const lanes = (await backlog.refresh()).filter(isMeant).map(({ id }) => id);
  const sizes = lanes.map((id) => backlog.size((lane) => lane.id === id));
  return holds.holdWhile(lanes, async () => {
    await store.recallMatching(lanes, filter, withdrawal);
    let cancelled = 0;
    for (const [index, lane] of lanes.entries()) {
      let after: QueuePlace | undefined;
      // The size at the start is the bound, since a flow may keep adding.
      let left = sizes[index] ?? 0;
      do {
        const { count, next } = await store.withdrawMatching(lane, filter, withdrawal, after);
        cancelled += count;
        left -= count;
        after = next;
      } while (after && left > 0);
    }
    return cancelled;
  });
}

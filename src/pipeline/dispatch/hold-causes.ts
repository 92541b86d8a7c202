import type { HoldCause } from '../../alarm/record';
import type { Failure } from '../../common/errors';
import type { Lane } from '../../outbox/lane';
import type { Account } from '../accounts/account';
import type { DeployedAccount } from '../accounts/accounts';
import type { Dispatch } from './parts';

/** Why an alarm's texts cannot leave, in words for its story. An account's errors hold no secrets. */
export interface Hold {
  cause: HoldCause;
  detail: string;
}

/** Undefined if a provider can be given the lane's texts. `awaited` is the account whose turn it is. */
export function holdOf({ holds, router }: Dispatch, lane: Lane, awaited: Account | undefined): Hold | undefined {
  const reason = holds.reasonFor(lane.node, lane.urgency);
  if (reason === 'paused') return { cause: reason, detail: 'The alarm node is paused. Resume it.' };
  if (reason === 'disabled') return { cause: reason, detail: 'The alarm node or its flow is disabled. Enable it.' };
  if (awaited) return awaited.health.state === 'ready' ? undefined : { cause: 'provider', detail: faultOf(awaited) };
  // It is being cancelled.
  if (holds.isHeld(lane)) return undefined;

  const candidates = router.candidates(lane);
  if (candidates.length === 0) {
    // With no provider at all its texts fail, or are another instance's to send.
    if (router.candidates({ ...lane, skip: [] }).length === 0) return undefined;
    return { cause: 'provider', detail: 'Every provider has failed the text. They are tried again later.' };
  }
  const isPaused = ({ id }: DeployedAccount): boolean => holds.isProviderPaused(id);
  const sentences = candidates.map((account) =>
    isPaused(account) ? `The provider "${account.name}" is paused. Resume it.` : faultOf(account),
  );
  return { cause: candidates.every(isPaused) ? 'paused' : 'provider', detail: sentences.join(' ') };
}

/** For a text that backs off alone, while its provider takes others. */
export function refusedBy({ name }: Account, error: Failure): Hold {
  return { cause: 'provider', detail: `The provider "${name}" refuses the text for now. ${error.message}` };
}

function faultOf({ name, status: { state, error } }: DeployedAccount): string {
  if (error && state === 'misconfigured') return error.message;
  if (error) return `The provider "${name}" cannot send. ${error.message}`;
  return `The provider "${name}" is ${state === 'connecting' ? 'still connecting' : 'not ready'}.`;
}

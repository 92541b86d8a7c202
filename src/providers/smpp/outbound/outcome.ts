import type { Accepted, Outcome, Progress, Refused } from '../../../message/outcome';
import { refusalOf } from '../codes/statuses';
import type { SmppSettings } from '../definition';
import type { Answer, Unanswered } from '../link/window';
import { STATUS } from '../wire/protocol';
import type { Composed } from './composer';

export function unwritten(error: Refused['error'], progress?: Progress): Refused {
  return {
    kind: 'refused',
    error,
    scope: 'path',
    retry: true,
    failover: true,
    unwritten: true,
    ...(progress && { progress }),
  };
}

function accepted(ids: string[], { parts, wantsReceipt }: Composed, measuredParts: number): Accepted {
  const outcome: Accepted = { kind: 'accepted', ids };
  if (parts !== measuredParts || parts !== ids.length) outcome.parts = parts;
  if (!wantsReceipt) outcome.noReport = true;
  return outcome;
}

/** One outcome for a message, from the answer to each of its frames. */
export function outcomeOf(
  answers: readonly Answer[],
  composed: Composed,
  measuredParts: number,
  profile: SmppSettings['profile'],
): Outcome {
  const ids = composed.progress ? [...composed.progress.ids] : [null];
  let refusal: Refused | undefined;
  let lost: Unanswered | undefined;
  let waiting: Unanswered | undefined;
  let part = -1;
  for (const answer of answers) {
    part = ids.indexOf(null, part + 1);
    if (answer.kind === 'lost') lost ??= answer;
    else if (answer.kind !== 'answered') waiting ??= answer;
    else if (answer.status === STATUS.ok) ids[part] = answer.id;
    else if (refusal?.retry !== false) refusal = refusalOf(answer.status, profile);
  }

  const progress = composed.progress && { reference: composed.progress.reference, ids };
  // A part that is refused for good settles the message, whatever became of the others.
  if (lost && refusal?.retry !== false) return { kind: 'doubt', error: lost.error, ...(progress && { progress }) };
  refusal ??= waiting && unwritten(waiting.error);
  if (!refusal) return accepted(ids as string[], composed, measuredParts);

  if (answers.some(({ kind }) => kind !== 'unwritten')) delete refusal.unwritten;
  if (composed.progress && (ids.some((id) => id !== null) || lost)) refusal.progress = progress;
  return refusal;
}

import type { Failure } from '../../../common/errors';
import {
  type Accepted,
  type InDoubt,
  type Outcome,
  type Progress,
  type Refused,
  usualScopeOf,
} from '../../../sms/outcome';
import { refusalOf } from '../codes/statuses';
import type { SmppSettings } from '../definition';
import type { Answer, Unanswered } from '../link/window';
import { STATUS } from '../wire/protocol';
import type { Composed } from './composer';

/** For a message that the link did not take: because it is down, or by the server's word on the bind or the pace. */
export function unwritten(error: Failure, progress?: Progress): Refused {
  return {
    kind: 'refused',
    error,
    scope: usualScopeOf(error.code) === 'account' ? 'account' : 'path',
    retry: true,
    failover: true,
    unwritten: true,
    ...(progress && { progress }),
  };
}

function accepted(ids: string[], composed: Composed, measuredParts: number, settings: SmppSettings): Accepted {
  const { parts, wantsReceipt } = composed;
  const outcome: Accepted = { kind: 'accepted', ids };
  if (parts !== measuredParts || parts !== ids.length) outcome.parts = parts;
  if (!wantsReceipt) outcome.noReport = true;
  else if (ids.length > 1 && settings.partReceipts === 'one') outcome.oneReport = true;
  return outcome;
}

function inDoubt({ error, lateAnswerMs }: Unanswered, progress: Progress | undefined): InDoubt {
  return { kind: 'doubt', error, ...(lateAnswerMs && { lateAnswerMs }), ...(progress && { progress }) };
}

/** One outcome for a message, from the answer to each of its frames. */
export function outcomeOf(
  answers: readonly Answer[],
  composed: Composed,
  measuredParts: number,
  settings: SmppSettings,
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
    else if (refusal?.retry !== false) refusal = refusalOf(answer.status, settings.profile);
  }

  // A part that is refused for good settles the message, whatever became of the others.
  if (lost && refusal?.retry !== false) return inDoubt(lost, progressOf(composed, ids));
  refusal ??= waiting && unwritten(waiting.error);
  if (!refusal) return accepted(ids as string[], composed, measuredParts, settings);

  if (answers.some(({ kind }) => kind !== 'unwritten')) delete refusal.unwritten;
  if (composed.progress && (ids.some((id) => id !== null) || lost)) refusal.progress = progressOf(composed, ids);
  return refusal;
}

/** Its time moves only when another part was accepted, so that refusals do not hide a long gap. */
function progressOf({ progress }: Composed, ids: Progress['ids']): Progress | undefined {
  const advanced = ids.some((id, index) => id !== progress?.ids[index]);
  return progress && advanced ? { ...progress, at: Date.now(), ids } : progress;
}

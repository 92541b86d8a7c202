import { type Failure, failure } from '../../message/errors';

export function optedOut(number: string): Failure {
  return failure('opted_out', `${number} has opted out. They can reply START, or the query action "optIn" lifts it.`);
}

export function repeated(seconds: number): Failure {
  return failure(
    'duplicate',
    `This node sent the same text to this number within ${seconds} s. Wait, or lower repeatSeconds.`,
  );
}

export function queueFull(limit: number): Failure {
  return failure('queue_full', `${limit} messages are waiting already. Let the backlog drain, or raise sms.maxQueued.`);
}

import type { SendNodeSpec } from '../api';

/** A deployed send or alarm node, as far as dispatch is concerned. Its present settings govern its backlog too. */
export type LaneOwner = Pick<SendNodeSpec, 'route' | 'waitOnAccountFault' | 'spread' | 'sendHours'> & {
  isAlarm?: true;
};

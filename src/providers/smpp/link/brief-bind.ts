import { failure } from '../../../common/errors';
import type { SmppSettings } from '../definition';
import type { Role } from './bind';
import type { Connection } from './connection';
import type { Dialer } from './dialer';

export const BRIEF_BIND_OVER = failure('unreachable', 'The bind was made for one request, and has been closed.');

/**
 * Binds, does the work and unbinds, without taking a delivery. It asks for a transmitter, which is sent none; an
 * account that allows only the provider's own mode is bound in that, and its deliveries are left unanswered.
 */
export async function withBriefBind<Result>(
  dialer: Dialer,
  { bindMode, systemType }: SmppSettings,
  work: (connection: Connection) => Result | Promise<Result>,
): Promise<Result> {
  const transmitter: Role = { type: 'transmitter', systemType, takesNothing: true };
  const own = bindMode === 'transceiver' || bindMode === 'receiver' ? { ...transmitter, type: bindMode } : undefined;
  const connection = await dialer.open(transmitter, own);
  try {
    return await work(connection);
  } finally {
    await connection.close(BRIEF_BIND_OVER);
  }
}

import { SmsError } from '../../../common/errors';
import type { SmppSettings } from '../definition';
import { BRIEF_BIND_OVER, withBriefBind } from './brief-bind';
import type { Connection } from './connection';
import type { Dialer } from './dialer';
import type { Link } from './link';

function findingOf({ server }: Connection, dialer: Dialer, { username }: SmppSettings): string {
  const backup = server === dialer.servers[0] ? '' : 'the backup host ';
  return `Bound to ${backup}${server.label} as ${username}.`;
}

/** Passes only if the server answers now, on the bind that the next message would take. */
export async function testLink(link: Link, dialer: Dialer, settings: SmppSettings): Promise<string> {
  await link.retry();
  const connection = link.pick();
  if (!connection) throw SmsError.from(link.cause);
  const cause = await connection.probe();
  if (cause) throw SmsError.from(cause);
  return findingOf(connection, dialer, settings);
}

/** Proves the settings of a link that is not running, a receiver's own port included. */
export async function testSettings(dialer: Dialer, settings: SmppSettings): Promise<string> {
  const { bindMode, receivePort, systemType } = settings;
  const finding = await withBriefBind(dialer, settings, (connection) => findingOf(connection, dialer, settings));
  if (bindMode === 'pair' && receivePort) {
    const receiver = await dialer.open({ type: 'receiver', systemType, takesNothing: true });
    await receiver.close(BRIEF_BIND_OVER);
  }
  return finding;
}

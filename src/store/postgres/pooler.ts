import { setTimeout as sleep } from 'node:timers/promises';
import { newId } from '../../common/id';
import { Session } from './session';

const QUERY_TIMEOUT_MS = 10_000;
const NOTIFICATION_WAIT_MS = 1000;

/**
 * Throws if a pooler shares server connections among its clients. It runs before any session is prepared, since the
 * settings would be left behind for the pooler's other clients.
 */
export async function refuseTransactionPooling(url: string): Promise<void> {
  const session = await Session.connect(url, QUERY_TIMEOUT_MS);
  try {
    const [[serverProcess] = []] = await session.query<[number]>('SELECT pg_backend_pid()');
    const isDirect = serverProcess === session.announcedProcess;
    if (isDirect || (await hearsWhileIdle(session, url))) return;
    throw new Error('a pooler such as PgBouncer is in transaction or statement mode');
  } finally {
    session.end();
  }
}

/** An idle client has no server connection unless the pooler is in session mode, and so misses a notification. */
async function hearsWhileIdle(listener: Session, url: string): Promise<boolean> {
  const channel = newId();
  const notifier = await Session.connect(url, QUERY_TIMEOUT_MS);
  try {
    let heard = false;
    await listener.listen(channel, () => (heard = true));
    await notifier.query(`NOTIFY ${channel}`);
    for (let waited = 0; !heard && waited < NOTIFICATION_WAIT_MS; waited += 20) await sleep(20);
    // A notification that is merely slow comes before this answer.
    await listener.query(`UNLISTEN ${channel}`);
    return heard;
  } finally {
    notifier.end();
  }
}

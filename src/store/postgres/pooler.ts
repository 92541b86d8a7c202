import { Session } from './session';

/** A busy pooler may hand out its server connections in a telling way only now and then. */
const ROUNDS = 4;

/**
 * Throws if a pooler shares server connections among its clients. One client then sees its server process change, or
 * a second client is given the same one. Nothing is set here, as a setting would be left behind for other clients.
 */
export async function refuseTransactionPooling(url: string, timeoutMs: number): Promise<void> {
  const first = await Session.connect(url, timeoutMs);
  let second: Session | undefined;
  try {
    const own = await serverProcessOf(first);
    if (own === first.announcedProcess) return;
    second = await Session.connect(url, timeoutMs);
    for (let round = 0; round < ROUNDS; round++) {
      if ((await serverProcessOf(first)) !== own || (await serverProcessOf(second)) === own) {
        throw new Error('a pooler such as PgBouncer is in transaction or statement mode');
      }
    }
  } finally {
    first.end();
    second?.end();
  }
}

async function serverProcessOf(session: Session): Promise<number | undefined> {
  return (await session.query<[number]>('SELECT pg_backend_pid()'))[0]?.[0];
}

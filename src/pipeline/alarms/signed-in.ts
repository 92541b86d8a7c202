import { hasLeft } from '../../alarm/members';
import type { Team } from '../../alarm/team';
import { digest } from '../../common/digest';
import { SmsError } from '../../common/errors';
import { Job } from '../../common/job';
import type { Ending, Session } from '../../store/store';
import type { Accounts } from '../accounts/accounts';
import { countriesOf } from '../accounts/number-rules';
import type { Services } from '../common/services';

/** A poll may be answered from memory for this long. */
const TRUSTED_MS = 1000;
const MOST_REMEMBERED = 5000;

/** Its times are by the clock's `elapsed`. */
interface Remembered extends Omit<Session, 'leftMs'> {
  readAt: number;
  endsAt: number;
}

/** The boards' sessions that this process has seen, by the hash of their token. It outlives deploys and a failing store. */
export class SignedIn {
  /** The one that was read longest ago comes first. */
  private readonly seen = new Map<string, Remembered>();
  /** Those that the store has still to hear of. They count here meanwhile. */
  private readonly endings = new Map<string, Ending>();
  private readonly retry: Job;

  constructor(private readonly deps: Services & { accounts: Accounts }) {
    this.retry = new Job(deps, "Ending a board's sessions", async () => {
      if (deps.store.isOpen) await this.storeEndings();
    });
  }

  /** Why nobody can sign in, while that is so. */
  get storeFault(): SmsError | undefined {
    const { error, inMemory } = this.deps.store;
    if (!error && !inMemory) return undefined;
    return new SmsError(
      'store',
      'Nobody can sign in while the SMS store fails. See the log of Node-RED for the cause.',
    );
  }

  /** Rejects while the store fails, unless the session has been seen. */
  async find(hash: string, isFresh: boolean): Promise<Omit<Session, 'leftMs'> | undefined> {
    const { clock } = this.deps;
    if (isFresh || clock.elapsed() - (this.seen.get(hash)?.readAt ?? -Infinity) >= TRUSTED_MS) {
      await this.read(hash).catch((error) => {
        if (!this.seen.has(hash)) throw error;
      });
    }
    const session = this.seen.get(hash);
    return session && clock.elapsed() < session.endsAt ? session : undefined;
  }

  remember(hash: string, { leftMs, ...session }: Session, readAt: number): void {
    const hasEnded = [...this.endings.values()].some((ending) => isEndedBy(ending, hash, session));
    this.seen.delete(hash);
    this.seen.set(hash, { ...session, readAt, endsAt: hasEnded ? -Infinity : readAt + leftMs });
    const [oldest = ''] = this.seen.keys();
    if (this.seen.size > MOST_REMEMBERED) this.seen.delete(oldest);
  }

  /** Only a session that exists is ended, so that made-up tokens cause no write and fill no memory. */
  async signOut(hash: string): Promise<void> {
    if (await this.find(hash, false)) await this.end({ hash });
  }

  /** Ends for good the sessions and codes of whoever has left the team. */
  followTeam(team: Team): Promise<void> {
    const { accounts } = this.deps;
    return this.end({ team, countries: countriesOf(accounts.ids.flatMap((id) => accounts.usable(id) ?? [])) });
  }

  /** Call it before a code is issued or tried, since an older ending must neither spare that nor strike it later. */
  async storeEndings(): Promise<void> {
    for (const [name, ending] of [...this.endings]) {
      await this.deps.store.endAccess(ending);
      this.endings.delete(name);
    }
  }

  private async read(hash: string): Promise<void> {
    const { store, clock } = this.deps;
    if (this.storeFault) throw this.storeFault;
    const readAt = clock.elapsed();
    const session = await store.findSession(hash);
    if (session) this.remember(hash, session, readAt);
    else this.seen.delete(hash);
  }

  private async end(ending: Ending): Promise<void> {
    for (const [hash, session] of this.seen) if (isEndedBy(ending, hash, session)) session.endsAt = -Infinity;
    this.endings.set(digest(ending), ending);
    await this.storeEndings().catch(() => this.retry.run());
  }
}

function isEndedBy(ending: Ending, hash: string, { team, holder }: Omit<Session, 'leftMs'>): boolean {
  if ('hash' in ending) return ending.hash === hash;
  return ending.team.id === team && hasLeft(ending.team, ending.countries, holder);
}

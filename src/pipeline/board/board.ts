import type { Person } from '../../alarm/record';
import type { Team } from '../../alarm/team';
import { SmsError } from '../../common/errors';
import { BackgroundLog } from '../../common/log';
import { isSameSecret } from '../../common/secret';
import { trimmed } from '../../common/values';
import { boardReport, journalCsv, journalPage } from '../operations/journal';
import { mayBeBlank, type ParamsOf, type ParamTable, readParams, required, TEXT } from '../operations/params';
import type { Parts } from '../operations/parts';
import { type ChangeRoute, CHANGES, ownAlarm } from './changes';
import { LiveState, READ_LIMIT_MS } from './live-state';
import { OneAtATime } from './one-at-a-time';
import { inTime, Refusal } from './refusal';
import { readRota } from './rota';
import { Sessions } from './sessions';
import type { Prepared } from './shared-json';
import type { BoardAbout, BoardRoutes } from '../views';

/** How long the store is given for anything but the live state. */
const WORK_LIMIT_MS = 10_000;

const OPTIONAL = mayBeBlank(TEXT);

export interface BoardSpec {
  node: string;
  /** The ids of its team, and of the provider that sends its codes. The provider's may be empty. */
  team: string;
  provider: string;
  /** Empty for the team's name. */
  title: string;
  access: BoardAbout['access'];
  /** Empty if it has no wall. */
  wallKey: string;
  /** Its public address, which may be empty. */
  url: string;
}

export type BoardRoute = keyof BoardRoutes;

export interface BoardRequest {
  /** The query of a GET, or the body of a POST. */
  params: Record<string, unknown>;
  token: string;
  wallKey: string;
}

export type BoardAnswer =
  | { json: object; session?: { token: string; maxAgeSeconds: number } }
  | { prepared: Prepared }
  | { csv: AsyncGenerator<string> };

/** One team's board: who may ask it what, and its answers. */
export class Board {
  readonly sessions: Sessions;
  private readonly team: Team;
  private readonly title: string;
  private readonly live: LiveState;
  private readonly reports = new OneAtATime();
  private readonly errors: BackgroundLog;
  private isClosed = false;

  /** Throws if the team is not deployed. */
  constructor(
    private readonly parts: Parts,
    private readonly spec: BoardSpec,
  ) {
    const team = parts.alarms.teams.get(spec.team);
    if (!team) throw new SmsError('invalid_option', "The board's team is deleted or disabled. Choose one in its form.");
    this.team = team;
    this.title = spec.title || team.name;
    this.sessions = new Sessions(parts, { node: spec.node, team: team.id, provider: spec.provider, title: this.title });
    this.live = new LiveState(parts, team);
    this.errors = new BackgroundLog(parts.log, 'Answering on the board');
  }

  /** While nodes are being replaced, a member would look like a stranger, and a list could look empty. */
  get isReady(): boolean {
    return !this.isClosed && !this.parts.deploy.isSuspended;
  }

  close(): void {
    this.isClosed = true;
  }

  noteChange(): void {
    this.live.noteChange();
  }

  isWallKey(given: string): boolean {
    const { wallKey } = this.spec;
    return wallKey !== '' && isSameSecret(wallKey, given);
  }

  /** Rejects with nothing but a `Refusal`. */
  async answer(route: BoardRoute, request: BoardRequest): Promise<BoardAnswer> {
    try {
      const answer = await this.serve(route, request);
      if (route.startsWith('GET') && !this.isReady) throw RESTARTING;
      return answer;
    } catch (error) {
      throw this.refusalOf(error);
    }
  }

  refusalOf(error: unknown): Refusal {
    if (!this.isReady) return RESTARTING;
    if (error instanceof Refusal) return error;
    if (error instanceof SmsError && error.code !== 'store') return new Refusal('invalid', error.message);
    this.errors.failed(error);
    // The store's own words name its file or its host.
    return new Refusal('store', "The SMS store cannot be used. Node-RED's log says why.");
  }

  private async serve(route: BoardRoute, request: BoardRequest): Promise<BoardAnswer> {
    const { params, token } = request;
    switch (route) {
      case 'GET about':
        return { json: this.about() };
      case 'GET wall':
        if (!this.isWallKey(request.wallKey))
          throw new Refusal('wrong_key', "This is not the board's wall key. Check the address.");
        return { prepared: (await this.live.current()).wall.with({}) };
      case 'POST sign-in':
        return this.requestCode(params);
      case 'POST session':
        return this.signIn(params);
      case 'POST sign-out':
        if (token) await this.inTime(this.sessions.end(token));
        return { json: {}, session: { token: '', maxAgeSeconds: 0 } };
      default:
        return this.serveMember(route, params, await this.admit(token, route.startsWith('POST')));
    }
  }

  private async serveMember(
    route: ChangeRoute | `GET ${'alarms' | 'alarm' | 'rota' | 'journal' | 'journal.csv' | 'report'}`,
    params: BoardRequest['params'],
    member: Person | undefined,
  ): Promise<BoardAnswer> {
    const { parts, team, reports } = this;
    switch (route) {
      case 'GET alarms':
        return { prepared: (await this.live.current()).board.with({ me: member?.name }) };
      case 'GET alarm': {
        const { id } = read(route, { id: required(TEXT) }, params);
        return { json: { alarm: await this.inTime(ownAlarm(parts, team, id)) } };
      }
      case 'GET rota':
        return { json: await this.inTime(readRota(parts, team)) };
      case 'GET journal':
        return { json: await this.inTime(journalPage(parts, team, params)) };
      case 'GET journal.csv':
        return { csv: reports.stream(() => journalCsv(parts, team, params, params.separator)) };
      case 'GET report':
        return { json: await reports.run(() => this.inTime(boardReport(parts, team, params))) };
      default:
        return { json: await this.change(route, params, member) };
    }
  }

  private about(): BoardAbout {
    const { access } = this.spec;
    return { title: this.title, access, ...(access === 'open' && { names: this.team.people.map(({ name }) => name) }) };
  }

  private async requestCode(params: BoardRequest['params']): Promise<BoardAnswer> {
    await this.requireSignIn();
    const { number, language } = read('POST sign-in', { number: required(TEXT), language: OPTIONAL }, params);
    this.sessions.requestCode(number, language);
    return { json: {} };
  }

  private async signIn(params: BoardRequest['params']): Promise<BoardAnswer> {
    await this.requireSignIn();
    const { number, code } = read('POST session', { number: required(TEXT), code: required(TEXT) }, params);
    const session = await this.inTime(this.sessions.open(number, code));
    if (!session)
      throw new Refusal('wrong_code', 'The code is wrong, or no longer works. Check it, or ask for a new one.');
    return { json: { name: session.name }, session };
  }

  /** Gives nobody with `open` access. */
  private async admit(token: string, isFresh: boolean): Promise<Person | undefined> {
    if (this.spec.access === 'open') return undefined;
    const member = token && (await inTime(this.parts.clock, READ_LIMIT_MS, this.sessions.member(token, isFresh)));
    if (!member) throw new Refusal('signed_out', 'Sign in first.');
    return member;
  }

  private async change(
    route: ChangeRoute,
    { by: named, ...given }: BoardRequest['params'],
    member?: Person,
  ): Promise<object> {
    const { parts, team } = this;
    const by = member ? { name: member.name, number: member.number } : { name: trimmed(named) || undefined };
    const caller = { action: route, warn: (): void => undefined };
    const answer = await this.inTime<object>(CHANGES[route]({ parts, team, by, caller }, given));
    this.live.discard();
    return answer;
  }

  private async requireSignIn(): Promise<void> {
    if (this.spec.access === 'open') throw new Refusal('invalid', 'This board is open, and has no signing in.');
    await this.inTime(this.parts.alarms.signedIn.requireStore());
  }

  private inTime<Result>(work: Promise<Result>): Promise<Result> {
    return inTime(this.parts.clock, WORK_LIMIT_MS, work);
  }
}

export const RESTARTING = new Refusal('restarting', 'Node-RED is starting or deploying its flows. Try again shortly.');

/** A parameter that the route does not have is passed over, as a proxy or a cache may add some. */
function read<Table extends ParamTable>(action: BoardRoute, table: Table, given: unknown): ParamsOf<Table> {
  return readParams(table, given, { action, isStrict: false, warn: () => undefined });
}

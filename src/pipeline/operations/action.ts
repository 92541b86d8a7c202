import type { QueryParams } from '../../providers/adapter';
import type { AdminRoute, EditorCaller, Permission } from '../api';
import type { Caller, Parts } from './parts';
import type { PayloadReader } from './payload';

/** What an entry of the table in `actions.ts` is made of. */

type Run<By> = (parts: Parts, params: QueryParams, caller: By) => Promise<unknown> | AsyncGenerator<string>;

export type Action = SharedAction | FormAction;

export interface SharedAction {
  /** `write` if it changes something, spends money or gives a secret. It makes the route a POST that needs `sms.write`. */
  permission: Permission;
  /** The names of its parameters. A provider may know more. */
  params: readonly string[];
  /** How the query node reads the parameters from a message. Without it, that node does not offer the action. */
  query?: PayloadReader;
  /** It cannot always be answered from the store alone. */
  asksProvider?: true;
  run: Run<Caller>;
  route?: Route;
}

/** It needs the provider form, so only its route can run it. */
interface FormAction extends Pick<SharedAction, 'permission' | 'params'> {
  query?: never;
  run?: never;
  route: Route & Required<Pick<Route, 'run'>>;
}

interface Route extends Pick<AdminRoute, 'path' | 'headers'> {
  /**
   * The store is closed while no SMS node runs. `hold` opens it for the call. `peek` opens it only if it may hide a
   * backlog, and keeps it open for the next call.
   */
  store?: 'hold' | 'peek';
  /** The answer while the store is closed. */
  ifClosed?: object;
  /** For a route that answers otherwise than the action's own `run`. */
  run?: Run<Caller & EditorCaller>;
}

type AnswerOf<Entry> = Entry extends { route: { run: (...args: never[]) => infer Answer } }
  ? Awaited<Answer>
  : Entry extends { run: (...args: never[]) => infer Answer }
    ? Awaited<Answer>
    : never;

type RouteOf<Entry> = Entry extends { permission: infer Needed; route: { path: infer Path extends string } }
  ? `${Needed extends 'read' ? 'GET' : 'POST'} sms-admin/${Path}`
  : never;

/** What each route of a table answers, by its method and path. */
export type AnswersOf<Table> = { [Name in keyof Table as RouteOf<Table[Name]>]: AnswerOf<Table[Name]> };

/** Holds a table to a list of names: the query node offers all of those, and no other. */
export type Offering<Table, Names extends string> = Record<Names, { query: PayloadReader }> &
  Record<Exclude<keyof Table, Names>, { permission: Permission; query?: never }>;

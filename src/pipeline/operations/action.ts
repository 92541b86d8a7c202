import type { AdminRoute, EditorCaller, Permission } from '../api';
import type { ParamsOf, ParamTable } from './params';
import type { Caller, Parts } from './parts';
import type { PayloadReader } from './payload';

/** What an entry of the table in `actions.ts` is made of. */

type Run<Params, By> = (parts: Parts, params: Params, caller: By) => Promise<unknown> | AsyncGenerator<string>;

export type Action = Behaviour<never> & { params: ParamTable };

/** Declares an action. Whatever runs it is given only the parameters of its table, read and typed. */
export function action<Table extends ParamTable, const Entry extends Behaviour<ParamsOf<Table>>>(
  params: Table,
  entry: Entry,
): Entry & { params: Table } {
  return { ...entry, params };
}

type Behaviour<Params> = SharedAction<Params> | FormAction<Params>;

interface SharedAction<Params> {
  /**
   * `write` if it changes something, spends money or gives a secret. It then refuses whatever it cannot read, and its
   * route is a POST that needs `sms.write`.
   */
  permission: Permission;
  /** The short forms that the query node takes. Without it, that node does not offer the action. */
  query?: PayloadReader;
  /** It cannot always be answered from the store alone, and takes the provider's own names for an id. */
  asksProvider?: true;
  /** The provider reads further parameters of its own. */
  isOpen?: true;
  run: Run<Params, Caller>;
  route?: Route<Params>;
}

/** It needs the provider form, so only its route can run it. */
interface FormAction<Params> {
  permission: Permission;
  query?: never;
  asksProvider?: never;
  isOpen?: never;
  run?: never;
  route: Route<Params> & Required<Pick<Route<Params>, 'run'>>;
}

interface Route<Params> extends Pick<AdminRoute, 'path' | 'headers'> {
  /**
   * The store is closed while no SMS node runs. `hold` opens it for the call. `peek` opens it only if it may hide a
   * backlog, and keeps it open for the next call.
   */
  store?: 'hold' | 'peek';
  /** The answer while the store is closed. */
  ifClosed?: object;
  /** For a route that answers otherwise than the action's own `run`. */
  run?: Run<Params, Caller & EditorCaller>;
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

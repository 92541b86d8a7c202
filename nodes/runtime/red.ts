import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';

/** The part of Node-RED's runtime API that this package uses. */

export type Msg = Record<string, unknown>;
export type Done = (error?: Error) => void;

export interface NodeConfig {
  id: string;
  name?: string;
  [property: string]: unknown;
}

export interface NodeStatus {
  fill?: 'red' | 'green' | 'yellow' | 'blue' | 'grey';
  shape?: 'ring' | 'dot';
  text?: string;
}

export interface Node {
  id: string;
  wires: string[][];
  credentials?: Record<string, unknown>;
  on(event: 'input', listener: (msg: Msg, send: unknown, done: Done) => void): void;
  /** Node-RED waits only for a listener that declares parameters. */
  on(event: 'close', listener: (removed: boolean, done: () => void) => void): void;
  send(msg: Msg | (Msg | null)[]): void;
  status(status: NodeStatus): void;
  log(text: string): void;
  warn(text: string): void;
  error(error: string | Error, msg?: Msg): void;
}

export interface Request extends IncomingMessage {
  originalUrl: string;
  body?: unknown;
  /** With `adminAuth`, who is logged in. */
  user?: { username?: string };
  query: Record<string, unknown>;
  /** Tells Express's body parsers to leave the request alone. */
  _body?: boolean;
}

export interface Response extends ServerResponse {
  status(code: number): Response;
  json(body: unknown): void;
}

export type Handler = (request: Request, response: Response, next: (error?: unknown) => void) => void;

export interface App {
  use(handler: Handler): void;
  get(path: string, ...handlers: Handler[]): void;
  post(path: string, ...handlers: Handler[]): void;
  parent?: App;
  _router?: { stack: { handle: unknown }[] };
}

export interface Red {
  nodes: {
    createNode(node: Node, config: NodeConfig): void;
    registerType(
      type: string,
      constructor: (this: Node, config: NodeConfig) => void,
      options?: {
        credentials: Record<string, { type: 'text' | 'password' }>;
        settings?: Record<string, { value: unknown; exportable: boolean }>;
      },
    ): void;
    eachNode(visit: (config: NodeConfig) => void): void;
    getNode(id: string): Node | null;
    getCredentials(id: string): Record<string, unknown> | undefined;
  };
  util: {
    evaluateNodeProperty(
      value: string,
      type: string,
      node: Node | undefined,
      msg?: Msg,
      done?: (error: unknown, result: unknown) => void,
    ): unknown;
    cloneMessage(msg: Msg): Msg;
    getMessageProperty(msg: Msg, path: string): unknown;
    normalisePropertyExpression(expression: string): unknown[];
    prepareJSONataExpression(expression: string, node: Node): unknown;
    evaluateJSONataExpression(expression: unknown, msg: Msg, done: (error: unknown, result: unknown) => void): void;
  };
  settings: {
    userDir?: string;
    uiHost?: string;
    uiPort?: number | string;
    https?: unknown;
    httpAdminRoot?: string | false;
    httpNodeRoot?: string | false;
    httpNodeAuth?: unknown;
    httpNodeMiddleware?: Handler | Handler[];
    sms?: Record<string, unknown>;
  };
  events: EventEmitter;
  log: Record<'info' | 'warn' | 'error', (text: string) => void>;
  auth: { needsPermission(permission: string): Handler };
  httpAdmin: App;
  httpNode: App;
  _(key: string, values?: Record<string, unknown>): string;
}

import { setTimeout as sleep } from 'node:timers/promises';
import { BackgroundLog } from '../../src/common/log';
import { RESTARTING } from '../../src/pipeline/pipeline';
import { afterMiddleware, keepUnread, useFirst } from '../runtime/http';
import type { Handler, Red, Request, Response } from '../runtime/red';
import { OTHER_ORIGIN, queryOf, ROUTES_BY_NAME, type Served, serveApi } from './api';
import { sendPage } from './page-file';
import { isWithin } from './paths';
import { refuse } from './respond';
import { savedPath } from './spec';

/** A request that comes during a deploy waits this long for its board. */
const DEPLOY_WAIT_MS = 2000;
const DEPLOY_LOOK_MS = 20;

const API = '/api/';

const pathOf = ({ url = '' }: Request): string => url.split('?', 1)[0] ?? '';

/** Serves every board from one handler, since Express cannot remove a route. */
export class BoardServer {
  /** By path. */
  private readonly boards = new Map<string, Served>();
  /** The paths of boards that may yet start. They are unknown until Node-RED has read its flows. */
  private expected?: Set<string>;
  private readonly errors: BackgroundLog;

  constructor(private readonly RED: Red) {
    this.errors = new BackgroundLog(RED.log, 'Serving the board');
    RED.httpNode.use(this.dispatch);
    useFirst(RED, this.shield);
    RED.events.on('runtime-event', ({ id }: { id: string }) => {
      // This first comes as the flows are read, just before they can be looked at.
      if (id === 'runtime-state' && !this.expected) setImmediate(() => this.expected ?? this.expectSaved());
    });
    RED.events.on('flows:starting', () => this.expectSaved());
    RED.events.on('flows:started', () => (this.expected = new Set()));
  }

  /** The path of another board that is this one, or lies above or below it. */
  rivalOf(path: string): string | undefined {
    return [...this.boards.keys()].find((other) => isWithin(path, other) || isWithin(other, path));
  }

  /** Gives the function that ends it. */
  serve(path: string, served: Served): () => void {
    this.boards.set(path, served);
    return () => {
      this.boards.delete(path);
      this.expected?.add(path);
    };
  }

  private expectSaved(): void {
    const expected = (this.expected ??= new Set());
    try {
      this.RED.nodes.eachNode((config) => {
        const path = config.type === 'sms-board' && savedPath(config);
        if (path) expected.add(path);
      });
    } catch {
      // Node-RED could not read its flows, and has logged why.
    }
  }

  private get paths(): string[] {
    return [...this.boards.keys(), ...(this.expected ?? [])];
  }

  /**
   * The admin app would parse the body, and grant any origin's preflight. Express allows several spellings of the HTTP
   * root, so this goes by the end of the address.
   */
  private readonly shield: Handler = (request, response, next) => {
    const path = pathOf(request);
    const split = path.lastIndexOf(API);
    const isApi = split >= 0 && ROUTES_BY_NAME.has(path.slice(split + API.length));
    if (!isApi || (this.expected && !this.paths.some((own) => path.endsWith(own, split)))) return next();
    if (request.method === 'OPTIONS') return refuse(response, OTHER_ORIGIN);
    keepUnread(request);
    next();
  };

  private readonly dispatch: Handler = (request, response, next) => {
    const proceed = (): void => {
      const asked = pathOf(request);
      const isPage = (own: string): boolean =>
        (asked === own || asked === `${own}/`) && ['GET', 'HEAD'].includes(request.method ?? '');
      const path = this.paths.find((own) => isPage(own) || asked.startsWith(own + API));
      if (path === undefined) return next();
      const name = isPage(path) ? undefined : asked.slice(path.length + API.length);
      afterMiddleware(this.RED, request, response, next, () => {
        this.answer(path, name, request, response).catch((error) => {
          this.errors.failed(error);
          refuse(response, { code: 'store', message: "The board failed. Node-RED's log says why." }, 500);
        });
      });
    };
    if (this.expected) return proceed();
    // Node-RED listens a moment before it has read its flows, and until then any path may be a board's.
    void waitFor(() => this.expected).then((isRead) => {
      const mayBeBoard = ROUTES_BY_NAME.has(pathOf(request).split(API).at(-1) ?? '');
      return !isRead && mayBeBoard ? refuse(response, RESTARTING) : proceed();
    });
  };

  /** `name` is what follows `/api/`, and is undefined for the page. */
  private async answer(path: string, name: string | undefined, request: Request, response: Response): Promise<void> {
    const served = await waitFor(() => (this.boards.get(path)?.board.isReady ? this.boards.get(path) : undefined));
    if (!served) return refuse(response, RESTARTING);
    if (name !== undefined) return serveApi(served, name, request, response);
    const keys = queryOf(request).getAll('wall');
    return sendPage(request, response, keys.length === 1 && served.board.isWallKey(keys[0] ?? ''));
  }
}

async function waitFor<Value>(look: () => Value | undefined): Promise<Value | undefined> {
  for (let waited = 0; waited < DEPLOY_WAIT_MS && !look(); waited += DEPLOY_LOOK_MS)
    await sleep(DEPLOY_LOOK_MS, undefined, { ref: false });
  return look();
}

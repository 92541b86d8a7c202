import { setTimeout as sleep } from 'node:timers/promises';
import { admits, answerPush, UNAVAILABLE, type WebhookAnswer } from '../../src/pipeline/inbound/webhook';
import type { Station } from '../../src/pipeline/station';
import type { Endpoint } from '../../src/providers/definition';
import type { App, Handler, Red, Request, Response } from '../runtime/red';
import { BodyError, readBody } from './body';

const PATH = /\/sms\/([^/]+)\/([^/]+)\/(dlr|mo|click)\/?$/;
/** A call that comes during a deploy waits this long for its node, as some providers retry little or never. */
const DEPLOY_WAIT_MS = 10_000;
const DEPLOY_LOOK_MS = 20;

const NOT_FOUND: WebhookAnswer = { status: 404, text: 'Not found' };

interface Target {
  id: string;
  secret: string;
  endpoint: Endpoint;
  /** What stands before `/sms`. */
  prefix: string;
}

/** Serves every provider node's webhooks from one handler, since Express cannot remove a route. */
export class Webhooks {
  /** Null for a node that a deploy is replacing. */
  private readonly stations = new Map<string, Station | null>();
  private started = false;

  constructor(private readonly RED: Red) {
    RED.httpNode.use(this.dispatch);
    this.keepBodiesUnread(RED.httpNode);
    RED.events.on('flows:started', () => {
      this.started = true;
      for (const [id, station] of this.stations) if (!station) this.stations.delete(id);
    });
  }

  open(station: Station): void {
    this.stations.set(station.id, station);
  }

  close({ id }: Station, removed: boolean): void {
    if (removed) this.stations.delete(id);
    else this.stations.set(id, null);
  }

  /** Before the first flows have started, any provider node may yet turn up. */
  private targetOf(url: string = ''): Target | undefined {
    const match = PATH.exec(url.split('?', 1)[0] ?? '');
    if (!match) return undefined;
    const [id = '', secret = '', endpoint] = match.slice(1).map(decodeSegment);
    if (this.started && !this.stations.has(id)) return undefined;
    return { id, secret, endpoint: endpoint as Endpoint, prefix: url.slice(0, match.index) };
  }

  /**
   * The admin app's parsers see every request first: they would round long ids, refuse Latin-1 and answer broken JSON
   * with a stack trace. So, as the core's `http in` does, a layer at the very front tells them to pass.
   */
  private keepBodiesUnread(app: App): void {
    let root = app;
    while (root.parent) root = root.parent;
    if (root === app) return;
    const mark: Handler = (request, _response, next) => {
      if (this.targetOf(request.url)) request._body = true;
      next();
    };
    root.use(mark);
    const stack = root._router?.stack ?? [];
    const index = stack.findIndex(({ handle }) => handle === mark);
    if (index > 0) stack.unshift(...stack.splice(index, 1));
  }

  private readonly dispatch: Handler = (request, response, next) => {
    const target = this.targetOf(request.url);
    if (target?.prefix !== '' || (request.method !== 'GET' && request.method !== 'POST')) return next();
    // Node-RED applies this setting only to its own `http in` nodes.
    const middleware = [this.RED.settings.httpNodeMiddleware ?? []].flat();
    const proceed = (error?: unknown): void => {
      if (error) return next(error);
      const handler = middleware.shift();
      if (!handler) return void this.serve(target, request, response);
      try {
        Promise.resolve(handler(request, response, proceed)).catch(next);
      } catch (thrown) {
        next(thrown);
      }
    };
    proceed();
  };

  private async serve(target: Target, request: Request, response: Response): Promise<void> {
    const {
      status,
      text,
      type = 'text/plain; charset=utf-8',
    } = await this.answer(target, request).catch((error): WebhookAnswer =>
      error instanceof BodyError ? { status: error.status, text: error.message } : UNAVAILABLE,
    );
    if (response.headersSent) return;
    response.writeHead(status, { 'content-type': type, 'x-content-type-options': 'nosniff' });
    response.end(text);
  }

  private async answer({ id, secret, endpoint }: Target, request: Request): Promise<WebhookAnswer> {
    const station = await this.deployed(id);
    if (!station || !(await admits(station, endpoint, secret))) return NOT_FOUND;
    const body = await readBody(request);
    const query = request.originalUrl.replace(/^[^?]*\??/, '');
    // A deploy may have replaced the node while the body came in.
    const current = await this.deployed(id);
    const { headers } = request;
    const method = request.method === 'GET' ? 'GET' : 'POST';
    return current
      ? answerPush(current, { endpoint, method, query, headers, contentType: headers['content-type'] ?? '', body })
      : NOT_FOUND;
  }

  private async deployed(id: string): Promise<Station | undefined> {
    for (let waited = 0; waited < DEPLOY_WAIT_MS; waited += DEPLOY_LOOK_MS) {
      const station = this.stations.get(id);
      // A node with a bad setting is still there, and the provider should keep its events until that is mended.
      if (station && !station.parts) break;
      if (station || (station === undefined && this.started)) return station;
      await sleep(DEPLOY_LOOK_MS, undefined, { ref: false });
    }
    throw new Error('The provider node is not running');
  }
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

import type { Handler, Red, Request, Response } from './red';

/** What the routes on `RED.httpNode` have in common. */

/**
 * Puts a layer ahead of the admin app, which sees every request first, as the core's `http in` does. It runs before any
 * login, and before Express has added to the request and the response. A throw in it would fail every request.
 */
export function useFirst({ httpNode }: Red, layer: Handler): void {
  let root = httpNode;
  while (root.parent) root = root.parent;
  if (root === httpNode) return;
  root.use(layer);
  const stack = root._router?.stack ?? [];
  const index = stack.findIndex(({ handle }) => handle === layer);
  if (index > 0) stack.unshift(...stack.splice(index, 1));
}

/** The admin app's parsers would round long ids, refuse Latin-1 and answer broken JSON with a stack trace. */
export function keepUnread(request: Request): void {
  request._body = true;
}

/** Node-RED applies `httpNodeMiddleware` only to its own `http in` nodes. */
export function afterMiddleware(
  { settings }: Red,
  request: Request,
  response: Response,
  fail: (error: unknown) => void,
  serve: () => void,
): void {
  const middleware = [settings.httpNodeMiddleware ?? []].flat();
  const proceed = (error?: unknown): void => {
    if (error) return fail(error);
    const handler = middleware.shift();
    if (!handler) return serve();
    try {
      Promise.resolve(handler(request, response, proceed)).catch(fail);
    } catch (thrown) {
      fail(thrown);
    }
  };
  proceed();
}

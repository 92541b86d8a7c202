import { messageOf } from '../../src/common/errors';
import type { Pipeline } from '../../src/pipeline/pipeline';
import { pipelineOf } from '../runtime/host';
import { onClose, pipelineStatus } from '../runtime/node';
import type { Node, Red } from '../runtime/red';
import { MISCONFIGURED, StatusLine } from '../runtime/status';
import { localAddress } from './paths';
import { BoardServer } from './server';
import { type BoardSetup, setupOf } from './spec';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  const server = new BoardServer(RED);
  RED.nodes.registerType(
    'sms-board',
    function (config) {
      RED.nodes.createNode(this, config);
      const fail = (problem: string): void => {
        new StatusLine(this, () => MISCONFIGURED).update();
        this.error(problem);
      };
      // Mending another board's path does not restart this node, so it tries again after each deploy.
      const start = (): void => {
        RED.events.off('flows:started', retry);
        try {
          const setup = setupOf(RED, config, this.credentials ?? {});
          const rival = server.rivalOf(setup.path);
          if (!rival) return open(RED, this, pipeline, server, setup);
          fail(`Another board is at ${rival}. Give this one a path that is not the same, above it or below it.`);
          RED.events.on('flows:started', retry);
        } catch (error) {
          fail(messageOf(error));
        }
      };
      const retry = (): void => {
        if (!server.rivalOf(setupOf(RED, config, this.credentials ?? {}).path)) start();
      };
      this.on('close', () => RED.events.off('flows:started', retry));
      start();
    },
    { credentials: { wallKey: { type: 'password' } } },
  );
};

function open(
  RED: Red,
  node: Node,
  pipeline: Pipeline,
  server: BoardServer,
  { spec, path, problems }: BoardSetup,
): void {
  const { settings } = RED;
  const { board, close } = pipeline.addBoard(spec);
  node.on('close', server.serve(path, { node: spec.node, url: spec.url, board }));
  onClose(node, close);

  if (spec.access === 'team' && spec.provider && !pipeline.hasProvider(spec.provider))
    problems.push("The board's provider is deleted or disabled, so nobody can sign in. Choose another in its form.");
  if (settings.httpNodeRoot === false)
    problems.push('The board cannot be served while httpNodeRoot is false in settings.js. Set it, and restart.');
  else
    node.log(`The board is at ${[...new Set([localAddress(settings, path), spec.url])].filter(Boolean).join(' and ')}`);
  for (const problem of problems) node.warn(problem);
  if (spec.access === 'open' && !settings.httpNodeAuth && [settings.httpNodeMiddleware ?? []].flat().length === 0)
    node.warn(
      'The board is open: whoever can reach Node-RED can take and silence alarms. Put it behind httpNodeAuth or a proxy with a login, or have members sign in.',
    );

  pipelineStatus(node, pipeline, () =>
    problems.length > 0
      ? { fill: 'yellow', shape: 'ring', text: `${path}: ${RED._('status.misconfigured')}` }
      : { fill: 'green', shape: 'dot', text: path },
  );
}

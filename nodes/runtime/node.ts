import { failureOf, messageOf, SmsError } from '../../src/common/errors';
import type { Close } from '../../src/pipeline/api';
import type { Pipeline } from '../../src/pipeline/pipeline';
import { parseSettings, type SettingsOf, type SettingsTable } from '../../src/sms/settings';
import type { Done, Msg, Node, NodeStatus, Red } from './red';
import { errorStatus, MISCONFIGURED, StatusLine } from './status';

/** What the nodes have in common. */

/** Registers a node type. Settings that cannot be used give an error, at start and for each input, in place of a crash. */
export function defineNode<Table extends SettingsTable>(
  RED: Red,
  type: string,
  table: Table,
  start: (node: Node, settings: SettingsOf<Table>) => void,
): void {
  RED.nodes.registerType(type, function (config) {
    RED.nodes.createNode(this, config);
    try {
      start(this, parseSettings(table, config));
    } catch (cause) {
      const error = SmsError.from(failureOf(cause, 'invalid_option'));
      this.status(MISCONFIGURED);
      this.error(error.message);
      onInput(this, (_msg, done) => done(error));
    }
  });
}

/** Node-RED clones the message for Complete and Catch nodes inside `done`, and a throw there would end the process. */
export function onInput(node: Node, handle: (msg: Msg, done: Done) => void): void {
  node.on('input', (msg, _send, done) => {
    handle(msg, (error) => {
      try {
        done(error);
      } catch (cause) {
        node.error(error ?? messageOf(cause));
      }
    });
  });
}

/** Node-RED is not made to wait for `close`, so that the node takes no input after it. */
export function onClose(node: Node, close: Close): void {
  node.on('close', () => void close());
}

/** A status line that follows the pipeline. A failing store overrides whatever the node would show. */
export function pipelineStatus(node: Node, pipeline: Pipeline, current: () => NodeStatus): StatusLine {
  const line = new StatusLine(node, () => (pipeline.storeError ? errorStatus(pipeline.storeError) : current()));
  const unwatch = pipeline.watch(line.update);
  node.on('close', () => unwatch());
  line.update();
  return line;
}

/** Handles inputs one call each, showing how the last ended. Any failure goes to Catch nodes. */
export function handleInputs(node: Node, handle: (msg: Msg) => Promise<NodeStatus> | NodeStatus): void {
  let status: NodeStatus = { fill: 'grey', shape: 'ring', text: 'status.idle' };
  const line = new StatusLine(node, () => status);
  line.update();
  onInput(node, (msg, done) => {
    (async () => handle(msg))()
      .then((result) => {
        status = result;
        done();
      })
      .catch((cause) => {
        const error = failureOf(cause, 'provider_error');
        status = errorStatus(error);
        done(SmsError.from(error));
      })
      .finally(line.update);
  });
}

/** Whether every node that `node` is wired to is still running. */
export function wiresIntact(RED: Red, node: Node): boolean {
  return node.wires.flat().every((id) => RED.nodes.getNode(id));
}

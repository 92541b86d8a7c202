import { InOrder } from '../../src/common/async';
import { failureOf, SmsError } from '../../src/common/errors';
import type { Pipeline } from '../../src/pipeline/pipeline';
import { parseSettings } from '../../src/sms/settings';
import { asText } from '../../src/sms/value-text';
import { pipelineOf } from '../runtime/host';
import { onInput } from '../runtime/node';
import type { Node, NodeConfig, NodeStatus, Red } from '../runtime/red';
import { MISCONFIGURED, StatusLine } from '../runtime/status';
import { guarded, typedInput } from '../send/evaluate';
import { fixed, type Reader } from '../send/typed-input';
import { SETTINGS } from './settings';
import { readSpec } from './spec';

/** Later readings wait behind one that a context store is slow to give. */
const PATIENCE_SECONDS = 5;

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  RED.nodes.registerType('sms-condition', function (config) {
    RED.nodes.createNode(this, config);
    start(RED, pipeline, this, config);
  });
};

function start(RED: Red, pipeline: Pipeline, node: Node, config: NodeConfig): void {
  const { spec, problems } = readSpec(config);
  const reader = readerOf(RED, node, config, problems);
  for (const problem of problems) node.warn(problem);

  const line = new StatusLine(node, (): NodeStatus => {
    if (problems.length > 0) return MISCONFIGURED;
    const { topics, raised } = handle.status();
    const text = RED._('status.topics', { count: topics, raised });
    if (pipeline.storeError) return { fill: 'yellow', shape: 'ring', text: RED._('status.inMemory', { text }) };
    if (topics === 0) return { fill: 'grey', shape: 'ring', text: 'status.idle' };
    return { fill: raised > 0 ? 'red' : 'green', shape: 'dot', text };
  });
  const handle = pipeline.conditions.add(spec, { send: (msg) => node.send(msg), statusChanged: line.update });
  const unwatch = pipeline.watch(line.update);
  line.update();
  node.on('close', (_removed, done) => {
    unwatch();
    handle.close().then(done, done);
  });

  const order = new InOrder();
  onInput(node, (msg, done) => {
    const topic = asText(msg.topic).trim();
    const isReset = (msg.reset ?? false) !== false;
    const isRetained = typeof msg.retain === 'boolean' ? msg.retain : undefined;
    const taken = order.pass(isReset ? undefined : reader.read(msg), async (value) => {
      if (value instanceof SmsError) done(value);
      else handle.take({ topic, value, isRetained, isReset, done });
    });
    taken.catch((cause) => done(SmsError.from(failureOf(cause, 'invalid_option'))));
  });
}

/** If the reading cannot be prepared, each message fails, and its source is then missed as silent. */
function readerOf(RED: Red, node: Node, config: NodeConfig, problems: string[]): Reader {
  try {
    const { value, valueType } = parseSettings({ value: SETTINGS.value, valueType: SETTINGS.valueType }, config);
    const options = { patienceSeconds: PATIENCE_SECONDS };
    return guarded(() => typedInput(RED, node, value, valueType, options), 'invalid_option', 'Reading');
  } catch (cause) {
    const error = SmsError.from(failureOf(cause, 'invalid_option'));
    problems.push(error.message);
    return fixed(error);
  }
}

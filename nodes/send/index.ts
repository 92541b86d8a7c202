import { failureOf, SmsError } from '../../src/message/errors';
import type { SendPlan } from '../../src/pipeline/outbound/compose';
import type { Pipeline } from '../../src/pipeline/pipeline';
import { pipelineOf } from '../runtime/host';
import { holdPipeline, onInput, pipelineStatus } from '../runtime/node';
import type { Node, NodeConfig, NodeStatus, Red } from '../runtime/red';
import { errorStatus, MISCONFIGURED, stationStatus } from '../runtime/status';
import { RequestReader } from './inputs';
import { InputReceipt, Outputs } from './outputs';
import { readPlan } from './plan';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  RED.nodes.registerType('sms-send', function (config) {
    RED.nodes.createNode(this, config);
    start(RED, pipeline, this, config);
  });
};

function start(RED: Red, pipeline: Pipeline, node: Node, config: NodeConfig): void {
  const { plan, settings, error: planError } = readPlan(config, pipeline);
  let reader: RequestReader | undefined;
  let error = planError;
  try {
    reader = new RequestReader(RED, node, settings);
  } catch (cause) {
    error = SmsError.from(failureOf(cause, 'invalid_option'));
  }
  if (error) node.error(error.message);

  holdPipeline(node, pipeline);
  const line = pipelineStatus(node, pipeline, () => (error ? MISCONFIGURED : statusOf(RED, pipeline, plan, outputs)));
  const outputs: Outputs = new Outputs(RED, node, line.update);
  const remove = pipeline.addSendNode(plan, outputs);
  node.on('close', () => remove());

  onInput(node, (msg, done) => {
    const receipt = new InputReceipt(outputs, msg, done);
    if (reader && !error) reader.read(msg, (request) => pipeline.intake.take(plan, request, receipt));
    else pipeline.intake.take(plan, { msg, error }, receipt);
  });
}

function statusOf(RED: Red, { router }: Pipeline, plan: SendPlan, { last }: Outputs): NodeStatus {
  const [first] = plan.stations;
  if (!first) return MISCONFIGURED;
  const serving = router.choose(plan);
  const status = stationStatus(serving ?? first);
  const queued = router.backlog((lane) => lane.node === plan.node);
  if (queued > 0)
    return { ...status, text: RED._('status.queued', { count: queued, state: RED._(status.text ?? '') }) };
  if (status.shape === 'ring') return status;
  if (last?.sms.error && !last.ok) return { ...errorStatus(last.sms.error), shape: 'dot' };
  return serving && serving !== first ? { fill: 'yellow', shape: 'dot', text: 'status.fallback' } : status;
}

import { failureOf, SmsError } from '../../src/common/errors';
import { Slicer } from '../../src/common/slicer';
import type { AlarmOutlet } from '../../src/pipeline/api';
import { ALARM_COMMANDS_PER_CALL, type Pipeline } from '../../src/pipeline/pipeline';
import { asText } from '../../src/sms/value-text';
import { pipelineOf } from '../runtime/host';
import { onClose, onInput, wiresIntact } from '../runtime/node';
import type { Node, NodeConfig, Red } from '../runtime/red';
import { StatusLine } from '../runtime/status';
import { attempt } from '../send/property';
import { InputReader } from './inputs';
import { readSpec } from './spec';
import { alarmNodeStatus } from './status';
import { warningLog } from './warnings';

/** One slice fills one call to the store. */
const INPUTS = { perTurn: ALARM_COMMANDS_PER_CALL, maxWaiting: 50_000 };

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  // A storm may come through one node or through many, so they share the slices.
  const slicer = new Slicer(INPUTS.perTurn, INPUTS.maxWaiting);
  RED.nodes.registerType('sms-alarm', function (config) {
    RED.nodes.createNode(this, config);
    start(RED, pipeline, slicer, this, config);
  });
};

function start(RED: Red, pipeline: Pipeline, slicer: Slicer, node: Node, config: NodeConfig): void {
  const { spec, settings, problems } = readSpec(config, (name) =>
    asText(attempt(() => RED.util.evaluateNodeProperty(name, 'env', node, {}))),
  );
  if (spec.steps.some(({ via }) => via === 'flow') && !node.wires[2]?.length)
    problems.push('A step goes through the flow, but output 3 is not wired, so that step tells nobody. Wire it.');
  const warn = warningLog(node);
  const reader = new InputReader(RED, node, {
    settings,
    steps: spec.steps,
    lastResort: config.name || config.id,
    warn,
  });
  const handle = pipeline.addAlarmNode(spec, outletOf(RED, node, warn));
  onClose(node, () => {
    slicer.flush();
    return handle.close();
  });
  problems.push(...handle.problems);
  for (const problem of problems) warn(problem);

  const providers = spec.route.filter((id) => pipeline.hasProvider(id)).map((id) => pipeline.providerStatus(id));
  // Unlike the other nodes, this one goes on working while the store fails, and its status must say so.
  const line = new StatusLine(node, () =>
    alarmNodeStatus(RED, {
      ...handle.status(),
      providers: providers.map((status) => status()),
      awaited: pipeline.awaitedProvider(spec.node),
      storeError: pipeline.storeError,
      hasBadSettings: problems.length > 0,
    }),
  );
  const unwatch = pipeline.watch(line.update);
  node.on('close', () => unwatch());
  line.update();

  onInput(node, (msg, done) => {
    slicer.run(() => {
      reader.pass(msg, handle).then(
        () => done(),
        (cause) => done(SmsError.from(failureOf(cause, 'invalid_option'))),
      );
    });
  });
}

function outletOf(RED: Red, node: Node, warn: (text: string) => void): AlarmOutlet {
  return {
    intact: () => wiresIntact(RED, node),
    problem: warn,
    unsent: (error, msg) => node.error(error, msg),
    changed(msg, isNewState) {
      const { state, code } = msg.alarm;
      const only = (wanted: typeof state): typeof msg | null => (isNewState && state === wanted ? msg : null);
      // Node-RED gives each further wire a copy of its own.
      node.send([only('taken'), only('unanswered'), msg]);
      if (only('unanswered') && node.wires.slice(1).flat().length === 0)
        warn(`Nobody took the alarm ${code}. Wire output 2 to act on that.`);
    },
  };
}

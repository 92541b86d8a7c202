import { messageOf } from '../../src/common/errors';
import type { HealthStatus } from '../../src/pipeline/api';
import { parseSetting, parseSettings, type SettingsOf } from '../../src/sms/settings';
import { pipelineOf } from '../runtime/host';
import { onClose } from '../runtime/node';
import type { NodeConfig, NodeStatus, Red } from '../runtime/red';
import { MISCONFIGURED, StatusLine } from '../runtime/status';
import { SETTINGS } from './settings';

const FAULTS_SHOWN = 2;

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  RED.nodes.registerType('sms-health', function (config) {
    RED.nodes.createNode(this, config);
    const { settings, problems } = readSettings(config);
    for (const problem of problems) this.warn(problem);
    const line = new StatusLine(this, () => statusOf(RED, handle.status(), problems.length > 0));
    const log = { info: this.log.bind(this), warn: this.warn.bind(this), error: this.error.bind(this) };
    const handle = pipeline.addHealthNode({ ...settings, node: config.id }, log, {
      changed: (topic, fault) =>
        this.send(
          fault
            ? { topic, payload: fault.text, value: fault.value, alarmOptions: { severity: fault.severity } }
            : { topic, payload: false },
        ),
      judged: line.update,
    });
    onClose(this, handle.close);
    line.update();
  });
};

/** One bad setting must not end the other checks, so it takes its default. */
function readSettings(config: NodeConfig): { settings: SettingsOf<typeof SETTINGS>; problems: string[] } {
  const values: Record<string, unknown> = { ...config };
  const problems: string[] = [];
  for (const [name, setting] of Object.entries(SETTINGS)) {
    try {
      parseSetting(name, setting, values[name]);
    } catch (error) {
      problems.push(`${messageOf(error)} Until then, ${setting.default ? `${setting.default} is used` : 'it is off'}.`);
      values[name] = undefined;
    }
  }
  return { settings: parseSettings(SETTINGS, values), problems };
}

function statusOf(RED: Red, { faults, isChecking, lacksProvider }: HealthStatus, hasProblems: boolean): NodeStatus {
  if (faults.length > 0) {
    const names = faults.slice(0, FAULTS_SHOWN).map(({ topic }) => {
      const [, ...parts] = topic.split('/');
      return RED._(`health.${parts.pop()}`, { name: parts.join('/') });
    });
    const more = faults.length > FAULTS_SHOWN ? ` +${faults.length - FAULTS_SHOWN}` : '';
    const fill = faults.some(({ severity }) => severity === 'critical') ? 'red' : 'yellow';
    return { fill, shape: 'dot', text: names.join(', ') + more };
  }
  if (hasProblems || lacksProvider) return MISCONFIGURED;
  return isChecking
    ? { fill: 'yellow', shape: 'ring', text: 'health.checking' }
    : { fill: 'green', shape: 'dot', text: 'health.fine' };
}

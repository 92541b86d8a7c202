import { asText } from '../editor/controls';
import type { Values } from '../editor/form';
import { registerNode } from '../editor/register';
import { translator } from '../editor/texts';
import { problemWith } from '../editor/validation';
import { definitionOf } from '../provider/editor/kinds';
import { SETTINGS } from './settings';

const t = translator('sms-smpp-bind');

function kindProblem({ provider }: Values): string | undefined {
  const node = RED.nodes.node(asText(provider));
  const definition = node && definitionOf(node.kind);
  return definition && definition.kind !== 'smpp' ? t('problem.kind', { kind: definition.label }) : undefined;
}

export function register(): void {
  registerNode({
    type: 'sms-smpp-bind',
    settings: SETTINGS,
    ports: { inputs: 1, outputs: 2 },
    check: (name, setting, values) =>
      problemWith(t, setting, values[name]) ?? (name === 'provider' ? kindProblem(values) : undefined),
    checkConfigNodes: kindProblem,
  });
}

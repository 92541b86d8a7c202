import type { SavedNodes } from '../../src/pipeline/api';

const SENDING_TYPES = ['sms-send', 'sms-alarm'];

/** A node of the saved flows. `d` disables a node, and `disabled` a flow. */
export interface SavedNode {
  id: string;
  type: string;
  z?: string;
  name?: string;
  d?: boolean;
  disabled?: boolean;
}

/** Finds the send and alarm nodes under the ids that they run by. In a subflow, the instance's id goes before their own. */
export function savedNodesOf(flows: readonly SavedNode[]): SavedNodes {
  const children = new Map<string | undefined, SavedNode[]>();
  for (const node of flows) {
    if (!children.has(node.z)) children.set(node.z, []);
    children.get(node.z)?.push(node);
  }
  const found: { id: string; name?: string; isDisabled: boolean }[] = [];
  const visit = (parent: string, prefix: string, isParentDisabled: boolean, above: string[]): void => {
    for (const { id, type, name, d } of children.get(parent) ?? []) {
      const isDisabled = isParentDisabled || d === true;
      const subflow = type.startsWith('subflow:') ? type.slice('subflow:'.length) : undefined;
      if (SENDING_TYPES.includes(type)) found.push({ id: prefix + id, name, isDisabled });
      else if (subflow && !above.includes(subflow)) visit(subflow, `${prefix}${id}-`, isDisabled, [...above, subflow]);
    }
  };
  for (const { id, type, disabled } of flows) if (type === 'tab') visit(id, '', disabled === true, []);

  const names = new Map(found.map(({ id, name }) => [id, name]));
  const disabled = new Set(found.filter(({ isDisabled }) => isDisabled).map(({ id }) => id));
  return {
    isDisabled: (id) => disabled.has(id),
    hasDisabled: disabled.size > 0,
    nameOf: (id) => names.get(id) || undefined,
    idsOf: (given) =>
      found.some(({ id }) => id === given) ? [given] : found.filter(({ name }) => name === given).map(({ id }) => id),
  };
}

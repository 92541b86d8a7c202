/** A running node in a subflow has the id `<instance>-<node>`, so it is named after both. */
function editorNodesOf(id: string): EditorNode[] {
  const whole = RED.nodes.node(id);
  if (whole) return [whole];
  for (const { index } of id.matchAll(/-/g)) {
    const instance = RED.nodes.node(id.slice(0, index));
    const inner = instance ? editorNodesOf(id.slice(index + 1)) : [];
    if (instance && inner.length > 0) return [instance, ...inner];
  }
  return [];
}

/** What the canvas calls the node that runs under this id. A node that is not in the editor goes by its id. */
export function nodeName(id: string): string {
  const labels = editorNodesOf(id).map((node) => RED.utils.getNodeLabel(node, node.id));
  return labels.join(' / ') || id;
}

/** The ids under which a subflow's instances run. */
export function instancesOf(subflow: string): string[] {
  return RED.nodes.filterNodes({ type: `subflow:${subflow}` }).flatMap(runningIdsOf);
}

/** A node in a subflow runs once for each instance of it. */
export function runningIdsOf({ id, z = '' }: EditorNode): string[] {
  return RED.nodes.subflow(z) ? instancesOf(z).map((instance) => `${instance}-${id}`) : [id];
}

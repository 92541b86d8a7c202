/** Leads to a value in a flow message, such as `['payload', 'phones']`. */
export type Path = readonly (string | number)[];

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], root);
}

/** Gives a copy with the value set. What lies on the way is copied too, since other messages may share it. */
export function withValueAt<Root>(root: Root, [key, ...rest]: Path, value: unknown): Root {
  if (key === undefined) return value as Root;
  const inner = withValueAt(valueAt(root, [key]), rest, value);
  return (Array.isArray(root) ? Object.assign([...root], { [key]: inner }) : { ...root, [key]: inner }) as Root;
}

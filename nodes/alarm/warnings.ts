import type { Node } from '../runtime/red';

const PERIOD_MS = 600_000;
const MAX_IN_PERIOD = 20;

/** Gives a function that logs each warning once in ten minutes, since a flood of alarms repeats its problems. */
export function warningLog(node: Node): (text: string) => void {
  const logged = new Set<string>();
  let periodEnd = 0;
  return (text) => {
    if (performance.now() >= periodEnd) {
      logged.clear();
      periodEnd = performance.now() + PERIOD_MS;
    }
    if (logged.has(text) || logged.size > MAX_IN_PERIOD) return;
    logged.add(text);
    node.warn(
      logged.size > MAX_IN_PERIOD
        ? "Further warnings are left out for up to ten minutes. See each alarm's story in the SMS sidebar."
        : text,
    );
  };
}

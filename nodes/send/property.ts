import { columnOf, pathIn } from '../../src/sms/headings';
import { type Path, valueAt } from '../../src/sms/path';
import type { Msg, Red } from '../runtime/red';
import type { TypedInput } from './typed-input';

/** A property of the message, such as `payload.name`. A column of the payload is found however its heading was saved. */
export function messageProperty(RED: Red, expression: string): TypedInput {
  const path = pathOf(RED, expression.replace(/^msg\./, ''));
  const column = path && columnOf(path);
  // The core's template node splits a name at its dots and nowhere else, so it also reads `data.Tank 1.level`.
  const dotted = expression.split('.');
  const asTemplate = (msg: Msg): unknown => attempt(() => valueAt(msg, dotted));
  const exactly = (msg: Msg): unknown => attempt(() => RED.util.getMessageProperty(msg, expression)) ?? asTemplate(msg);
  if (!path || !column) return { read: exactly, path, columns: [], needs: path ? [path] : [] };
  const read = (msg: Msg): unknown =>
    attempt(() => valueAt(msg, path) ?? valueAt(msg, pathIn(msg.payload, path))) ?? asTemplate(msg);
  return { read, path, columns: [column], needs: [path] };
}

/** Gives nothing for a path that depends on the message, as `a[msg.b]` does. */
function pathOf(RED: Red, expression: string): Path | undefined {
  const parts = attempt(() => RED.util.normalisePropertyExpression(expression));
  if (parts) return parts.some(Array.isArray) ? undefined : (parts as Path);
  // Node-RED refuses a heading that has a space, or that starts with an accent.
  const heading = /^payload\.(.+)/.exec(expression)?.[1];
  return heading === undefined ? expression.split('.') : ['payload', heading];
}

export function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

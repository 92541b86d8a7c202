import type { Msg, Node, Red } from '../runtime/red';
import { attempt, messageProperty } from './property';
import { fixed, READS_NOTHING, type TypedInput } from './typed-input';

const PLACEHOLDER = /(\{\{\{[^{}]+\}\}\}|\{\{[^{}]+\}\})/;

/** A fixed text with placeholders such as `{{payload.name}}`. `write` turns their values into text. */
export function template(RED: Red, node: Node, source: string, write: typeof asText = asText): TypedInput {
  // Fixed text stands at the even places, and placeholders between.
  const texts = source.split(PLACEHOLDER);
  const pieces = texts.map((text, index) =>
    index % 2 === 0 ? fixed(text) : placeholder(RED, node, text.replace(/[{}]/g, '').trim()),
  );
  return {
    read: (msg) => pieces.reduce((text, piece) => text + write(piece.read(msg)), ''),
    path: source.trim() === texts[1] ? pieces[1]?.path : undefined,
    columns: pieces.flatMap(({ columns }) => columns),
    needs: pieces.flatMap(({ needs }) => needs),
  };
}

/** As in the core's template node, `flow.`, `global.` and `env.` reach beyond the message. */
function placeholder(RED: Red, node: Node, expression: string): TypedInput {
  const property = messageProperty(RED, expression);
  const [, scope, key] = /^(flow|global|env)\.(.+)/.exec(expression) ?? [];
  if (!scope || !key) return property;
  const read = (msg: Msg): unknown =>
    property.read(msg) ?? attempt(() => RED.util.evaluateNodeProperty(key, scope, node, msg));
  return { ...READS_NOTHING, read };
}

/** An alarm with one value missing is still worth sending, so that value is left blank. */
export function asText(value: unknown): string {
  if (value === undefined || value === null || typeof value === 'function') return '';
  if (typeof value !== 'object' || Buffer.isBuffer(value)) return String(value);
  return attempt(() => JSON.stringify(value).replace(/^"(.*)"$/, '$1')) ?? '';
}

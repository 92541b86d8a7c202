import { promisify } from 'node:util';
import { findHeading, pathIn } from '../../src/sms/headings';
import { valueAt } from '../../src/sms/path';
import type { Msg, Node, Red } from '../runtime/red';
import type { TypedInput } from './typed-input';

/** Each mention of the payload, with the column that follows it, if one does. */
const PAYLOAD = /\bpayload\b(?:\.(?:`([^`]+)`|"([^"]+)"|([\p{L}_][\p{L}\p{N}_]*)))?/gu;
/** What takes the values of all rows together. */
const OVER_ROWS =
  /\$(append|average|count|distinct|filter|join|map|max|min|reduce|reverse|shuffle|single|sort|sum|zip)\b|\)\s*\[|\^\s*\(/;
/** What provides for a missing value. */
const CONDITION = /\?|\$exists\b/;
const PLAIN_PATH = /^[a-z_]\w*(\.[a-z_]\w*)*$/i;

/** A JSONata expression. It has columns, and so is read for each row, if it uses the payload only as `payload.name`. */
export function jsonata(RED: Red, node: Node, source: string): TypedInput {
  const expression = RED.util.prepareJSONataExpression(source, node);
  const evaluate = promisify(RED.util.evaluateJSONataExpression);
  const mentions = [...source.matchAll(PAYLOAD)].map(([, ...names]) => names.find(Boolean) ?? '');
  const columns = mentions.includes('') || OVER_ROWS.test(source) ? [] : mentions;
  const path = PLAIN_PATH.test(source.trim()) ? source.trim().split('.') : undefined;
  return {
    read(msg) {
      // JSONata would copy a long list for every message that shares it.
      const list = path && valueAt(msg, pathIn(msg.payload, path));
      return Array.isArray(list) && list.length > 1 ? list : evaluate(expression, withColumns(msg, columns));
    },
    path,
    columns,
    needs: CONDITION.test(source) ? [] : columns.map((name) => ['payload', name]),
  };
}

/** Gives the payload its columns also under the names that the expression uses. */
function withColumns(msg: Msg, columns: readonly string[]): Msg {
  const renamed = columns.flatMap((name) => {
    const heading = findHeading(msg.payload, name);
    return heading === undefined || heading === name ? [] : [[name, valueAt(msg.payload, [heading])]];
  });
  return renamed.length === 0 ? msg : { ...msg, payload: { ...(msg.payload as Msg), ...Object.fromEntries(renamed) } };
}

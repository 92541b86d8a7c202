import { andThen } from '../../src/common/async';
import { type ErrorCode, messageOf, SmsError } from '../../src/common/errors';
import { isPlainObject } from '../../src/common/values';
import type { Msg, Node, Red } from '../runtime/red';
import { type ContextAnswer, contextReader } from './context';
import { jsonata } from './jsonata';
import { messageProperty } from './property';
import { template } from './template';
import { fixed, READS_NOTHING, type ReadOptions, type TypedInput } from './typed-input';

/** Prepares a value of one of Node-RED's input types for evaluation. */
export function typedInput(RED: Red, node: Node, value: string, type: string, options: ReadOptions = {}): TypedInput {
  switch (type) {
    case 'str':
      return value.includes('{{') ? template(RED, node, value, options) : fixed(value);
    // As a number it would lose its plus sign and leading zeros.
    case 'num':
      return fixed(value);
    case 'json':
      return fixed(JSON.parse(value));
    case 'msg':
      return messageProperty(RED, value.trim());
    case 'jsonata':
      return jsonata(RED, node, value);
    case 'env':
      return { ...READS_NOTHING, isFixed: true, read: (msg) => RED.util.evaluateNodeProperty(value, type, node, msg) };
    default: {
      const ask = contextReader(RED, node, { scope: type, key: value }, options.patienceSeconds);
      return { ...READS_NOTHING, read: (msg) => andThen(ask(msg), valueOf) };
    }
  }
}

function valueOf({ value, error }: ContextAnswer): unknown {
  if (error) throw error;
  return value;
}

/** The input's `read` then gives an `SmsError` in place of throwing. An input that cannot be prepared throws one here. */
export function guarded(prepare: () => TypedInput, code: ErrorCode, label: string): TypedInput {
  const failed = (cause: unknown): SmsError => {
    const reason = isPlainObject(cause) ? cause.message : messageOf(cause);
    return new SmsError(code, `The node's "${label}" could not be evaluated (${String(reason)}). Correct it.`);
  };
  let input: TypedInput;
  try {
    input = prepare();
  } catch (cause) {
    throw failed(cause);
  }
  const read = (msg: Msg): unknown => {
    try {
      const value = input.read(msg);
      return value instanceof Promise ? value.catch(failed) : value;
    } catch (cause) {
      return failed(cause);
    }
  };
  return { ...input, read };
}

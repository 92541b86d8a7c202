import { quote, SmsError } from '../../common/errors';
import { isPlainObject } from '../../common/values';

/** Checks a value that a flow gave, and throws `invalid_option` naming its path. */
export type Rule = (value: unknown, path: string) => void;

export function refuse(path: string, why: string): never {
  throw new SmsError('invalid_option', `The parameter "${path}" ${why}.`);
}

export function rule(expected: string, holds: (value: unknown) => boolean): Rule {
  return (value, path) => (holds(value) ? undefined : refuse(path, `must be ${expected}, not ${quote(value)}`));
}

export const flag = rule('true or false', (value) => typeof value === 'boolean');

export function text(longest: number): Rule {
  return rule(
    `text of 1 to ${longest} characters`,
    (value) => typeof value === 'string' && value !== '' && value.length <= longest,
  );
}

export function whole(min: number, max: number = 2 ** 31 - 1): Rule {
  return rule(
    `a whole number from ${min} to ${max}`,
    (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
  );
}

export function oneOf(...words: string[]): Rule {
  return rule(`one of ${words.join(', ')}`, (value) => words.includes(value as string));
}

export function list(item: Rule): Rule {
  return (value, path) => {
    if (!Array.isArray(value) || value.length === 0) refuse(path, 'must be an array with at least one entry');
    value.forEach((entry, index) => item(entry, `${path}[${index}]`));
  };
}

export function shape(fields: Record<string, Rule>, ...required: string[]): Rule {
  const rules = new Map(Object.entries(fields));
  return (value, path) => {
    if (!isPlainObject(value)) refuse(path, `must be an object, not ${quote(value)}`);
    for (const [name, entry] of Object.entries(value)) {
      const check = rules.get(name);
      if (!check) refuse(`${path}.${name.slice(0, 40)}`, `is not known. Use one of: ${[...rules.keys()].join(', ')}`);
      if (entry !== undefined) check(entry, `${path}.${name}`);
    }
    for (const name of required) if (value[name] === undefined) refuse(`${path}.${name}`, 'is missing. Add it');
  };
}

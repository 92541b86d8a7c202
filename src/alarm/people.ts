import { isPlainObject, trimmed } from '../common/values';
import { sameNumber } from '../sms/phone';
import { fold } from '../sms/words';
import type { Person } from './record';

/** A team's people: reading them, and finding one among them. */

/** `value` is what was typed. */
export interface PeopleProblem {
  kind: 'empty' | 'name' | 'twice' | 'people' | 'unset';
  value: string;
}

/** A name may end in a digit, so a number with a plus is looked for first. */
const NUMBERS = [/\(?\+\d[\d ()./-]{4,}\d/, /(?<![^\s:=,<])\(?\d\d[\d ()./-]{3,}\d(?![^\s,>])/];
const MAIL = /(?<![^\s:=,<])([^\s:=,<>@]+@[^\s<>@]+)>?$/;
const AROUND = /^[\s:=,<>-]+|[\s:=,<>-]+$/g;

/** Reads the form's rows, or a variable's text: JSON, or `Ana +34612345678; Bo +34612345679`. */
export function readPeople(saved: unknown): { people: Person[]; problems: PeopleProblem[] } {
  const problems: PeopleProblem[] = [];
  const people: Person[] = [];
  for (const row of rowsOf(saved, problems)) {
    const fields = isPlainObject(row) ? row : (readLine(trimmed(row)) ?? { number: row });
    const [name, number, address] = [trimmed(fields.name), trimmed(fields.number), trimmed(fields.address)];
    if (name === '' && number === '' && address === '') continue;
    // A step lists names between commas, beside words such as @all.
    if (/^@|[,;\r\n]/.test(name)) problems.push({ kind: 'name', value: name });
    if (name && people.some((other) => isSameName(other.name, name))) problems.push({ kind: 'twice', value: name });
    people.push({ name: name || number || address, number, ...(address && { address }) });
  }
  if (people.length === 0 && problems.length === 0) problems.push({ kind: 'empty', value: '' });
  return { people, problems };
}

function rowsOf(saved: unknown, problems: PeopleProblem[]): unknown[] {
  if (Array.isArray(saved)) return saved;
  if (isPlainObject(saved)) {
    if ('name' in saved || 'number' in saved) return [saved];
    return Object.entries(saved).map(([name, number]) =>
      isPlainObject(number) ? { name, ...number } : { name, number },
    );
  }
  const text = trimmed(saved);
  const none = (kind: PeopleProblem['kind'], value: string): [] => {
    problems.push({ kind, value });
    return [];
  };
  if (text.startsWith('${')) return none('unset', text);
  if (/^[[{]/.test(text)) {
    try {
      return rowsOf(JSON.parse(text), problems);
    } catch {
      return none('people', text);
    }
  }
  return text
    .split(/[;\r\n]|(?<=\d{3} ?),(?=[^;,\r\n]*\d(?:[ .-]?\d){5})/)
    .filter((line) => line.trim() !== '')
    .flatMap((line) => readLine(line) ?? none('people', line.trim()));
}

/** A name, and then a number, an e-mail address or both. Undefined if there is neither. */
function readLine(line: string): Record<string, unknown> | undefined {
  if (!/\p{L}/u.test(line)) return { number: line.trim() };
  const found = NUMBERS.map((pattern) => pattern.exec(line)).find(Boolean);
  if (!found) {
    const mail = MAIL.exec(line.trim());
    return mail ? { name: mail.input.slice(0, mail.index).replace(AROUND, ''), address: mail[1] } : undefined;
  }
  const [name, address] = [line.slice(0, found.index), line.slice(found.index + found[0].length)].map((part) =>
    part.replace(AROUND, ''),
  );
  return name ? { name, number: found[0], address } : { name: address, number: found[0] };
}

export function isSameName(a: string, b: string): boolean {
  return a === b || (fold(a) !== '' && fold(a) === fold(b));
}

export function findPerson(team: { people: Person[] } | undefined, name: string): Person | undefined {
  return (
    team?.people.find((person) => person.name === name) ?? team?.people.find((person) => isSameName(person.name, name))
  );
}

/** Finds somebody again after their name or their number was edited. */
export function findAgain(
  team: { people: Person[] },
  { name, number = '' }: { name: string; number?: string },
): Person | undefined {
  const digitsOf = (typed: string): string => typed.replace(/[^\d+]/g, '');
  const hasNumber = (person: Person): boolean => sameNumber(digitsOf(person.number), digitsOf(number));
  return findPerson(team, name) ?? (digitsOf(number) === '' ? undefined : team.people.find(hasNumber));
}

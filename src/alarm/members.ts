import { type NumberRules, possibleNumbers, sameNumber, tryNumber, typedDigits } from '../sms/phone';
import { isSameName } from './people';
import type { Person } from './record';
import type { Team } from './team';

/** Who may sign in to a team's board, and who has lost that right for good. */

/** Somebody who was given a code or a session. The number is in full. It is stored as JSON. */
export type Holder = Pick<Person, 'name' | 'number'>;

/** Node-RED leaves the name of a variable that is not set in the place of its value. */
const isUnset = (typed: string): boolean => typed.startsWith('${');

/** Somebody without a name goes by their number, however that is written. */
const nameOf = ({ name, number }: Person, inFull: string): string => (name === number ? inFull : name);

/** The team's people who can be texted, in its order, with their numbers in full. */
export function membersOf({ people }: Team, rules: NumberRules): Person[] {
  return people.flatMap((person) => {
    const number = tryNumber(person.number, rules);
    if (number === undefined) return [];
    return [{ ...person, name: nameOf(person, number), number }];
  });
}

export function findMember(members: Person[], { name, number }: Holder): Person | undefined {
  return members.find((member) => member.number === number && isSameName(member.name, name));
}

/** Whether they are surely out of the team. A variable or a provider's country that is missing now may come back. */
export function hasLeft({ people, isUnread }: Team, countries: string[], holder: Holder): boolean {
  const mayBeTheirs = (typed: string): boolean =>
    isUnset(typed) ||
    sameNumber(typedDigits(typed) ?? '', holder.number) ||
    possibleNumbers(typed, countries).includes(holder.number);
  const mayBeThem = (person: Person): boolean =>
    (isUnset(person.name) || isSameName(nameOf(person, holder.number), holder.name)) && mayBeTheirs(person.number);
  return !isUnread && !people.some(mayBeThem);
}

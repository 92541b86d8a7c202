import { fold } from '../words';

const EVERYTHING = ['all', 'todas', 'todos', 'todo'];
const JOINERS = ['and', 'y', 'alarm', 'alarms', 'alarma', 'alarmas'];

/** What a reply such as `OK`, `OK 17` or `OK ALL` asks for. */
export interface Acknowledgement {
  all: boolean;
  codes: number[];
  /** Other words follow the numbers, as in "OK 10 minutes", so they may be no codes at all. */
  mayBeProse: boolean;
}

/** Undefined unless the text opens with one of the words. */
export function readAcknowledgement(text: string, ackWords: readonly string[]): Acknowledgement | undefined {
  const wordsOf = (phrase: string): string[] =>
    fold(phrase)
      .replace(/(\p{L})(\d)/gu, '$1 $2')
      .split(' ');
  const words = wordsOf(text);
  const opening = ackWords
    .map(wordsOf)
    .filter((ack) => ack[0] !== '' && ack.every((word, index) => word === words[index]))
    .sort((a, b) => b.length - a.length)[0];
  if (!opening) return undefined;
  const rest = words.slice(opening.length).filter((word) => !JOINERS.includes(word));
  const firstOther = rest.findIndex((word) => !/^\d{1,9}$/.test(word));
  return {
    // "OK, all good" and "vale, todo bien" ask for no more than "OK" does.
    all: rest.length === 1 && EVERYTHING.includes(rest[0] ?? ''),
    codes: rest.slice(0, firstOther < 0 ? undefined : firstOther).map(Number),
    mayBeProse: firstOther >= 0,
  };
}

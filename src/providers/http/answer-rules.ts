import { ERROR_CODES } from '../../common/errors';
import { parsePlaces, type Places } from './places';
import type { Templates } from './presets';
import { ANY_OTHER, parseStatusMap, type StatusMap } from './status-map';
import { badSetting } from './syntax';

/** Parses and checks the settings that describe a gateway's answers. */

export const NAMES = ['status', 'id', 'error'] as const;
const VERDICTS = ['accepted', 'doubt', ...ERROR_CODES] as const;

export type Verdict = (typeof VERDICTS)[number];

export interface AnswerRules {
  places: Places<(typeof NAMES)[number]>;
  map: StatusMap<Verdict>;
  listsSuccess: boolean;
}

/** Throws an SmsError that names the setting at fault. */
export function parseAnswerRules({ answerFields, answerMap }: Templates): AnswerRules {
  const places = parsePlaces('answerFields', answerFields, NAMES);
  const map = parseStatusMap('answerMap', answerMap, VERDICTS);
  const listsSuccess = [...map].some(([key, verdict]) => verdict === 'accepted' && !/^http [^2]\d\d$/.test(key));
  if (places.status && !places.id && !listsSuccess && !map.has(ANY_OTHER)) throw badSetting('answerMap', 'noSuccess');
  return { places, map, listsSuccess };
}

import { type AlarmStep, DEFAULT_WAIT_SECONDS, MAX_STEPS, readSteps } from '../../src/alarm/steps';
import { SOMEBODY } from '../../src/alarm/wording';
import { messageOf } from '../../src/common/errors';
import type { AlarmNodeSpec } from '../../src/pipeline/api';
import { isBlank, parseSetting, type SettingsOf } from '../../src/sms/settings';
import type { NodeConfig } from '../runtime/red';
import { routeOf } from '../send/spec';
import { acceptedWords, SETTINGS, TEMPLATE_NAMES, VARIABLE, wordingOf, wordsInBoth } from './settings';

const { provider: _provider, steps: _steps, ...PLAIN_SETTINGS } = SETTINGS;

export type AlarmSettings = SettingsOf<typeof PLAIN_SETTINGS>;

/** Reads a saved alarm node. No bad setting stops an alarm: it is named in `problems`, and takes its default. */
export function readSpec(
  config: NodeConfig,
  variable: (name: string) => string,
): { spec: AlarmNodeSpec; settings: AlarmSettings; problems: string[] } {
  const problems: string[] = [];
  const settings = readSettings(config, problems);
  const { team, transliterate, rounds, delaySeconds, groupSeconds, rearmSeconds, tellOthers, tellCleared } = settings;
  const { failoverSeconds, chatterSeconds, firstCode, needCode, confirmTaken } = settings;
  const { severity, clearDelaySeconds, remindSeconds } = settings;
  const spec: AlarmNodeSpec = {
    node: config.id,
    route: routeOf(config),
    team,
    transliterate,
    steps: stepsOf(config.steps, team !== '', problems),
    rounds,
    delaySeconds,
    groupSeconds,
    rearmSeconds,
    failoverSeconds,
    chatterSeconds,
    severity,
    clearDelaySeconds,
    remindSeconds,
    ...replyWordsOf(settings, problems),
    firstCode,
    needCode,
    confirmTaken,
    tellOthers,
    tellCleared,
    wording: wordingOf(settings.language, templatesOf(settings, variable, problems)),
    somebody: SOMEBODY[settings.language],
  };
  return { spec, settings, problems };
}

function readSettings(config: NodeConfig, problems: string[]): AlarmSettings {
  const entries = Object.entries(PLAIN_SETTINGS).map(([name, setting]) => {
    try {
      return [name, parseSetting(name, setting, config[name])];
    } catch (cause) {
      problems.push(`${messageOf(cause)} The default is used.`);
      return [name, parseSetting(name, setting, undefined)];
    }
  });
  const settings = Object.fromEntries(entries) as AlarmSettings;
  // An empty text means the payload, and an empty key means no key, whatever type was left beside them.
  if (isBlank(config.text)) settings.textType = 'msg';
  if (config.key !== undefined && isBlank(config.key)) return { ...settings, key: '', keyType: 'str' };
  return settings;
}

/** A word in two lists keeps its first meaning: the texts may ask for an accepted word, and a silence is never a guess. */
function replyWordsOf(
  settings: AlarmSettings,
  problems: string[],
): Pick<AlarmSettings, 'ackWords' | 'declineWords' | 'silenceWords'> {
  const without = (first: string[], words: string[], clash: string): string[] => {
    const both = wordsInBoth(first, words);
    for (const word of both) problems.push(`"${word}" is both ${clash} an alarm. Remove it from one of the two lists.`);
    return words.filter((word) => !both.includes(word));
  };
  const ackWords = acceptedWords(settings.ackWords);
  const declineWords = without(ackWords, settings.declineWords, 'an accepted and a declining word, so it takes');
  const notAccepted = without(ackWords, settings.silenceWords, 'an accepted and a silencing word, so it takes');
  const silenceWords = without(declineWords, notAccepted, 'a declining and a silencing word, so it declines');
  return { ackWords, declineWords, silenceWords };
}

/** The node's own templates, with their environment variables filled in. */
function templatesOf(
  settings: AlarmSettings,
  variable: (name: string) => string,
  problems: string[],
): Record<string, string> {
  const fill = (_placeholder: string, name: string): string => {
    const value = variable(name);
    if (value === '') problems.push(`{{env.${name}}} is left blank in the texts. Set that environment variable.`);
    return value;
  };
  return Object.fromEntries(TEMPLATE_NAMES.map((name) => [name, settings[name].replace(VARIABLE, fill)]));
}

function stepsOf(saved: unknown, hasTeam: boolean, problems: string[]): AlarmStep[] {
  const { steps, badWaits, badChoices } = readSteps(saved);
  for (const step of badWaits)
    problems.push(`The wait of step ${step} must be a number of seconds. ${DEFAULT_WAIT_SECONDS} are used.`);
  for (const step of badChoices) {
    problems.push(
      `In step ${step}, "when" must be always, office or outside, and "via" must be sms or flow. What is not counts as always, or as sms.`,
    );
  }
  if (Array.isArray(saved) && saved.length > MAX_STEPS)
    problems.push(`Only the first ${MAX_STEPS} steps are used. Remove the others.`);
  if (steps.length > 0 || !hasTeam) return steps;
  problems.push('The alarm node has no steps, so the whole team is texted at once. Add a step in its form.');
  return [{ to: '@all', waitSeconds: DEFAULT_WAIT_SECONDS }];
}

import { boardUrl } from '../../src/alarm/link';
import { messageOf, SmsError } from '../../src/common/errors';
import type { BoardSpec } from '../../src/pipeline/pipeline';
import { isEnvReference, parseSetting } from '../../src/sms/settings';
import type { NodeConfig, Red } from '../runtime/red';
import { clashOf } from './paths';
import { SETTINGS } from './settings';

const SHORTEST_WALL_KEY = 16;

export interface BoardSetup {
  spec: BoardSpec;
  path: string;
  /** The board runs in spite of these. */
  problems: string[];
}

/** Throws if the board has no team, or no path at which it can be served. */
export function setupOf(RED: Red, config: NodeConfig, credentials: Record<string, unknown>): BoardSetup {
  const values: Record<string, unknown> = { ...config, wallKey: credentials.wallKey };
  const problems: string[] = [];
  const read = (name: keyof typeof SETTINGS): string => parseSetting(name, SETTINGS[name], values[name]) as string;
  const readOr = (name: keyof typeof SETTINGS, meanwhile: string): string => {
    try {
      return read(name);
    } catch (error) {
      problems.push(`${messageOf(error)} Until then, ${meanwhile}.`);
      return SETTINGS[name].default;
    }
  };

  const path = read('path');
  const clash = clashOf(RED.settings, path);
  if (clash) throw new SmsError('invalid_option', `The path ${path} ${clash}. Choose another, such as /sms-board.`);
  const publicUrl = readOr('publicUrl', 'texts have no link');
  const spec: BoardSpec = {
    node: config.id,
    team: read('team'),
    provider: readOr('provider', 'no provider is chosen'),
    title: readOr('title', "the team's name is used"),
    access: readOr('access', 'members sign in') === 'open' ? 'open' : 'team',
    wallKey: readOr('wallKey', 'there is no wall').trim(),
    url: boardUrl(publicUrl, path),
  };
  if (publicUrl && !spec.url)
    problems.push('The public address must be like https://plant.example.com. Until then, texts have no link.');
  if (spec.wallKey && spec.wallKey.length < SHORTEST_WALL_KEY)
    problems.push(`The wall key is short, and could be guessed. Give it ${SHORTEST_WALL_KEY} characters or more.`);
  return { spec, path, problems };
}

/** The path of a board that has not started. Of the variables, only the process's own are known by then. */
export function savedPath({ path }: NodeConfig): string | undefined {
  try {
    return parseSetting('path', SETTINGS.path, isEnvReference(path) ? process.env[path.slice(2, -1)] : path) as string;
  } catch {
    return undefined;
  }
}

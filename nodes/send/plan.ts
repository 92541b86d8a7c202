import { failureOf, SmsError } from '../../src/message/errors';
import { OPTION_SETTINGS, readOptions, type SendOptions } from '../../src/message/options';
import { isBlank, parseSettings, type SettingsOf } from '../../src/message/settings';
import type { SendPlan } from '../../src/pipeline/outbound/compose';
import type { Pipeline } from '../../src/pipeline/pipeline';
import { KINDS } from '../../src/providers/registry';
import type { NodeConfig } from '../runtime/red';
import { SETTINGS } from './settings';

export type SendSettings = SettingsOf<typeof SETTINGS>;

/**
 * Reads a saved send node. Bad settings do not stop it: it runs on the defaults and gives `error`, with which every
 * message then leaves on output 2, where the flow expects failures.
 */
export function readPlan(
  config: NodeConfig,
  pipeline: Pipeline,
): { plan: SendPlan; settings: SendSettings; error?: SmsError } {
  const ids = [config.provider, config.fallback, config.fallback2].filter((id) => typeof id === 'string' && id !== '');
  const route = [...new Set(ids as string[])];
  const base = {
    node: config.id,
    route,
    stations: route.flatMap((id) => pipeline.stations.get(id) ?? []),
    options: {},
  };
  try {
    if (base.stations.length === 0)
      throw new SmsError('no_route', 'The send node has no provider. Choose one in its form.');
    // An empty text means the payload, whatever type was left beside it.
    const textType = isBlank(config.text) ? undefined : config.textType;
    const settings = parseSettings(SETTINGS, { ...config, provider: route[0], textType });
    const { wait, waitSeconds, replyWords, repeatSeconds, onDoubt } = settings;
    const words = wait === 'reply' && replyWords.length > 0 ? replyWords : undefined;
    const plan: SendPlan = {
      ...base,
      options: optionsOf(config),
      wait: wait === 'accepted' ? undefined : { until: wait, seconds: waitSeconds, words },
      repeatSeconds: repeatSeconds || undefined,
      failOnDoubt: onDoubt === 'fail' || undefined,
    };
    return { plan, settings };
  } catch (cause) {
    const settings = parseSettings(SETTINGS, { provider: 'none' });
    return { plan: base, settings, error: SmsError.from(failureOf(cause, 'invalid_option')) };
  }
}

/** Options that are at their defaults are left out, as they would be stored with every message. */
function optionsOf(config: NodeConfig): SendOptions {
  const defaults: Record<string, unknown> = parseSettings(OPTION_SETTINGS, {});
  const options = Object.entries(readOptions({}, { ...config }, KINDS, 'ignore'));
  return Object.fromEntries(options.filter(([name, value]) => value !== defaults[name]));
}

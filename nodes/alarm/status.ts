import type { Failure } from '../../src/common/errors';
import type { AlarmStatus, ProviderStatus } from '../../src/pipeline/api';
import type { NodeStatus, Red } from '../runtime/red';
import { errorStatus, MISCONFIGURED, PAUSED, sendingStatus, translated } from '../runtime/status';

const NAMES_SHOWN = 3;

export interface AlarmNodeState extends AlarmStatus {
  providers: ProviderStatus[];
  /** The provider that holds up some of its texts, though another may work. */
  awaited?: ProviderStatus;
  storeError?: Failure;
  hasBadSettings: boolean;
}

/** What an alarm node's status shows: the open alarms, and whatever keeps their texts from leaving. */
export function alarmNodeStatus(RED: Red, state: AlarmNodeState): NodeStatus {
  const { open, silenced, waitingFor, inMemory, paused, storeError, providers, awaited, hasBadSettings } = state;
  if (storeError && !inMemory) return errorStatus(storeError);
  const statuses = providers.map((provider) => sendingStatus(RED, provider));
  const serving = statuses.find(({ shape }) => shape === 'dot');
  const outage = serving ? undefined : (statuses[0] ?? MISCONFIGURED);
  const fault = awaited ? sendingStatus(RED, awaited) : outage;
  const trouble = paused ? PAUSED : fault;
  if (open === 0 && !inMemory) {
    if (trouble) return trouble;
    if (hasBadSettings) return { ...MISCONFIGURED, fill: 'yellow' };
    if (serving !== statuses[0]) return { fill: 'yellow', shape: 'dot', text: 'status.fallback' };
    return { ...serving, text: 'status.alarms.none' };
  }
  const parts = [open === 0 ? RED._('status.alarms.none') : RED._('status.alarms.open', { count: open })];
  if (silenced > 0) parts.push(RED._('status.alarms.silenced', { count: silenced }));
  if (waitingFor.length > 0) parts.push(RED._('status.alarms.waitingFor', { names: namesOf(waitingFor) }));
  if (trouble) parts.push(translated(RED, trouble));
  const text = parts.join(', ');
  if (inMemory) return { fill: 'red', shape: 'ring', text: `${text} (${RED._('status.alarms.inMemory')})` };
  if (trouble) return { fill: 'red', shape: 'ring', text };
  return { fill: silenced === open ? 'yellow' : 'red', shape: 'dot', text };
}

function namesOf(names: string[]): string {
  const shown = names.slice(0, NAMES_SHOWN).join(', ');
  return names.length > NAMES_SHOWN ? `${shown} +${names.length - NAMES_SHOWN}` : shown;
}

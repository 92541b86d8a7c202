import type { AlarmRecord } from '../../message/alarm/record';
import type { AlarmPlan, AlarmSummary } from '../../store/alarms/alarm';
import type { FlowMessage } from '../common/flow-message';

/** An alarm node as it is deployed. */
export interface AlarmNodeSpec extends Omit<AlarmPlan, 'team' | 'country'> {
  /** A team node's id; empty for none. */
  team: string;
  transliterate: boolean;
}

export interface Raise {
  key: string;
  text: string;
  /** By a step's `to` that has placeholders, what this message makes of it. */
  filled?: Record<string, string>;
  msg: FlowMessage;
}

/** Each call resolves once it is stored, and rejects with an SmsError. They take effect in the order they were made. */
export interface AlarmNodeHandle {
  raise(raise: Raise): Promise<void>;
  /** `by` is a name, a number or `{ name, number }`. */
  take(key: string, by: unknown): Promise<void>;
  clear(key: string): Promise<void>;
  status(): AlarmStatus;
  /** What is wrong with the node's steps and providers, in sentences for the log. */
  readonly problems: string[];
  close(): Promise<void>;
}

export interface AlarmStatus extends Omit<AlarmSummary, 'node'> {
  /** The store cannot be used, so the alarms are kept in memory. */
  inMemory: boolean;
  /** Its texts are held, because somebody paused this very node. */
  paused: boolean;
}

export interface AlarmOutlet {
  /** Whether the nodes that it is wired to are still running. */
  intact(): boolean;
  /** An alarm's state or step has changed. `msg` is the message that raised it. */
  changed(msg: FlowMessage & { alarm: AlarmRecord }): void;
  /** A text failed, or a step could not reach somebody. */
  problem(text: string): void;
}

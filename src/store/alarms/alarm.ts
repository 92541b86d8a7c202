import type { AlarmState, ListedAlarm, Person, StoryEntry } from '../../message/alarm/record';
import type { AlarmStep } from '../../message/alarm/steps';
import type { StandIn, Team } from '../../message/alarm/team';
import type { Wording } from '../../message/alarm/wording';
import type { Arrival } from '../account';
import type { MessageBody } from '../body';
import type { MessageState } from '../message';

/** The shapes in this file are stored as JSON, so their names are part of the store format. */

/** An alarm node's settings. The store keeps them, since its deadlines run without the node. */
export interface AlarmPlan {
  node: string;
  route: string[];
  team?: Team;
  country: string;
  steps: AlarmStep[];
  rounds: number;
  delaySeconds: number;
  groupSeconds: number;
  rearmSeconds: number;
  ackWords: string[];
  tellOthers: boolean;
  tellCleared: boolean;
  wording: Wording;
  /** The name of whoever takes an alarm without giving one, in the texts' language. */
  somebody?: string;
}

export interface Alarm {
  id: string;
  node: string;
  key: string;
  code: number;
  text: string;
  state: AlarmState;
  count: number;
  /** How many steps have begun, over all rounds. */
  stepsBegun: number;
  /** When the delay or the present step ends. */
  due?: number;
  /** By a step's `to` that has placeholders, what the raising message made of it. */
  filled?: Record<string, string>;
  by?: Partial<Person>;
  raisedAt: number;
  takenAt?: number;
  unansweredAt?: number;
  clearedAt?: number;
  /** Its key was raised anew, so nothing more happens to it. */
  superseded?: true;
  /** The instance that raised it. */
  home?: string;
  story: StoryEntry<number>[];
}

/** What a flow or a person asks of the alarm that a node has for a key. */
export type AlarmCommand = { node: string; key: string } & (
  | {
      action: 'raise';
      id: string;
      text: string;
      filled?: Alarm['filled'];
      /** The flow message as JSON. */ origin: string;
    }
  | { action: 'take'; by: Partial<Person>; /** Only if this is still the key's alarm. */ id?: string }
  | { action: 'clear'; id?: string }
);

/** `unchanged` is a raise that was only counted, or a take or clear that found nothing to do. */
export type CommandResult = 'done' | 'unchanged' | 'refused';

/** What a node's status shows. */
export interface AlarmSummary {
  node: string;
  open: number;
  /** Whom the newest alarm that is still being passed on has alerted last. */
  waitingFor: string[];
}

/** Alarms with all that belongs to them, on their way from one store to another. */
export interface AlarmSnapshot {
  alarms: { alarm: Alarm; origin: string }[];
  /** Rows of the table `alerts`. */
  alerts: (string | number | null)[][];
  texts: { body: MessageBody; state: MessageState }[];
  /** Named values: the stand-ins, and the last code. */
  values: [string, string][];
  /** Rows of the table `seen`, so that a reply which is polled again does not count twice. */
  seen: [string, number][];
}

export interface AlarmOperations {
  setAlarmPlans(plans: AlarmPlan[]): Promise<void>;
  /** `plans` are those of the commands' nodes, where they are deployed. */
  commandAlarms(plans: AlarmPlan[], commands: AlarmCommand[]): Promise<CommandResult[]>;
  /** The open ones first, and each group newest first. */
  alarms(query: { node?: string; id?: string; limit: number }): Promise<ListedAlarm[]>;
  alarmSummaries(): Promise<AlarmSummary[]>;
  /** Gives up to so many alarms that have not cleared; or `all` alarms, and null while anything is in progress. */
  exportAlarms(which: number | 'all'): Promise<AlarmSnapshot | null>;
  /** The snapshot's alarms take the place of those with the same id or key. */
  importAlarms(plans: AlarmPlan[], snapshot: AlarmSnapshot): Promise<void>;
  /** Takes in the events that are about an alarm or its texts, and gives the places of the others in the list. */
  receiveForAlarms(arrival: Pick<Arrival, 'account' | 'events' | 'arrivedAt'>): Promise<number[]>;
}

/** The name of the value that holds a team's stand-in. */
export const standInName = (team: string): string => `standIn:${team}`;

/** A stand-in that was ended is stored as a JSON null, so that its end can be carried from store to store. */
export const standInFrom = (stored: string | null): StandIn | undefined =>
  (JSON.parse(stored ?? 'null') as StandIn | null) ?? undefined;

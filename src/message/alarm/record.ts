export type AlarmState = 'raised' | 'taken' | 'unanswered' | 'cleared';

/** Somebody who is texted, or who took an alarm. One who took it from a dashboard may have no number. */
export interface Person {
  name: string;
  number: string;
}

/** `msg.alarm`. */
export interface AlarmRecord {
  id: string;
  /** The short number that its texts name it by. */
  code: number;
  key: string;
  text: string;
  state: AlarmState;
  /** How often it was raised. */
  count: number;
  /** The step that it is at, from 1, and the round of the steps. The step is 0 during the delay. */
  step: number;
  round: number;
  by?: Partial<Person>;
  raisedAt: string;
  takenAt?: string;
  clearedAt?: string;
}

/** One line of an alarm's story. `alerted` begins a step, and `problem` is a text that failed or a name that is unknown. */
export interface StoryEntry<Time = string> {
  at: Time;
  event: AlarmState | 'alerted' | 'problem';
  /** Names, or numbers where there are none. */
  who?: string[];
  detail?: string;
}

/** An alarm as the sidebar and the query action `alarms` give it. */
export interface ListedAlarm extends AlarmRecord {
  /** The id of its alarm node. */
  node: string;
  /** Nobody has taken it, and it has neither cleared nor been raised anew. */
  open: boolean;
  story: StoryEntry[];
}

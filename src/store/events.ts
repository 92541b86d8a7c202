import type { AlarmRecord } from '../message/alarm/record';
import type { ClickDetails, InboundRecord, SmsRecord } from '../message/record';
import type { OwnValue } from './body';

/** What the store keeps for the flows until they have heard it. It is stored as JSON. */

export interface OutcomeEvent {
  ok: boolean;
  sms: SmsRecord;
  /** `MessageBody.live`. */
  live?: string;
  /** `MessageBody.own`. */
  own?: OwnValue[];
}

export interface ReportEvent {
  /** The provider nodes whose listeners get it. */
  providers: string[];
  sms: Partial<SmsRecord> & { matched: boolean; click?: ClickDetails };
  /** `MessageBody.own`. */
  own?: OwnValue[];
}

export interface InboundEvent {
  providers: string[];
  sms: InboundRecord;
}

/** A change of an alarm's state or step, or something that its node should log. */
export type AlarmEvent = { node: string; id: string } & ({ alarm: AlarmRecord } | { problem: string });

export const ALARMS = ':alarms';
export const REPORTS = ':reports';
export const INBOUND = ':inbound';

export interface EventBatch {
  seq: number;
  /** REPORTS, INBOUND, ALARMS, or the id of the send node whose outcomes these are. */
  channel: string;
  /** JSON: an `EventList`. */
  data: string;
}

/** An origin stands beside its event, or once in `origins` under its handle. */
export interface EventList<Event> {
  entries: [event: Event, origin: Record<string, unknown> | number | null][];
  origins: Record<number, Record<string, unknown>>;
}

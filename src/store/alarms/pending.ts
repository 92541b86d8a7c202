import type { TextKind } from '../../message/alarm/wording';
import type { InboundRecord } from '../../message/record';
import type { Message } from '../message';
import type { Context } from './rules';

/** The texts of one kind that one alarm node owes one person. They go as one. */
export interface Group {
  node: string;
  number: string;
  kind: Exclude<TextKind, 'stillOpen'>;
}

/** What a transaction has read of the alarms, and what it has still to do about them. */
export class PendingAlarmWork {
  /** By node. */
  readonly contexts = new Map<string, Context>();
  /** Alarms' texts whose state has changed, by id. */
  readonly texts = new Map<string, Message>();
  /** Replies that came while a text was marked or in doubt, and turned out to have come after it. */
  readonly replies: { sms: InboundRecord; text: Message }[] = [];
  readonly groups = new Map<string, Group>();

  get isEmpty(): boolean {
    return this.texts.size === 0 && this.replies.length === 0 && this.groups.size === 0;
  }

  addText(message: Message): void {
    this.texts.set(message.body.id, message);
    if (message.replyForAlarms) this.replies.push({ sms: message.replyForAlarms, text: message });
  }

  addGroup(group: Group): void {
    this.groups.set(`${group.node} ${group.number} ${group.kind}`, group);
  }
}

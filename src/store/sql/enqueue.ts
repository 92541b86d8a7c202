import type { MessageBody } from '../body';
import { initialState, Message } from '../message';
import { optedOut, queueFull, repeated } from '../rules/guards';
import { giveUp } from '../rules/outputs';
import { hold } from '../rules/sending';
import type { Input } from '../store';
import { insertMessages } from './messages';
import { findOptedOut } from './opt-outs';
import { releaseRepeats, takeRepeatGuards } from './repeat-guard';
import { storeSharedOrigins } from './shared-origins';
import type { Transaction } from './transaction';

export async function enqueue(tx: Transaction, inputs: Input[]): Promise<(number | null)[]> {
  const { now, settings } = tx;
  const handles = await storeSharedOrigins(tx, inputs);

  const numbers = inputs.flatMap(({ messages }) => messages.map(({ body }) => body.to));
  const [seqs, barred, backlog] = await Promise.all([
    tx.connection.reserve(numbers.length),
    findOptedOut(tx, numbers),
    tx.lanes.total(),
  ]);
  const messages: Message[] = [];
  for (const [index, input] of inputs.entries()) {
    for (const { body: given, error, hold: held, routing } of input.messages) {
      const body = given as MessageBody;
      body.queuedAt = now;
      if (settings.shared) body.home = settings.instance;
      const message = new Message(
        seqs[messages.length] ?? 0,
        body,
        initialState(),
        handles[index] ?? input.origin,
        null,
      );
      if (routing) message.state.routing = routing;
      const sendAt = body.options?.sendAt ?? 0;
      if (error) giveUp(message, 'rejected', error, now);
      else if (barred.has(body.to)) giveUp(message, 'rejected', optedOut(body.to), now);
      else if (held && sendAt > now) hold(message, sendAt);
      messages.push(message);
    }
  }
  await applyGuards(tx, messages, backlog);
  await insertMessages(tx, messages);
  return handles;
}

async function applyGuards(tx: Transaction, messages: Message[], backlog: number): Promise<void> {
  const { now, settings } = tx;
  const waiting = (): Message[] => messages.filter((message) => message.isWaiting);
  for (const message of await takeRepeatGuards(tx, waiting())) {
    giveUp(message, 'rejected', repeated(message.body.repeatSeconds ?? 0), now);
  }
  const excess = waiting().slice(Math.max(0, settings.maxQueued - backlog));
  for (const message of excess) giveUp(message, 'rejected', queueFull(settings.maxQueued), now);
  await releaseRepeats(
    tx,
    excess.map(({ body }) => body).filter((body) => body.repeatSeconds),
  );
}

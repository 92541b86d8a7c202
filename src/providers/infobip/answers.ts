import { failure } from '../../common/errors';
import { booleanOf, compact, numberOf, objectOf, stringOf } from '../../common/values';
import type { Outcome } from '../../sms/outcome';
import { fromProvider, withoutPlus } from '../../sms/phone';
import type { LookupResult, Network, Outbound } from '../adapter';
import { verdictOf } from './codes';
import { failsOver, scopeOf } from './meanings';
import { paramsOf } from './params';
import { priceOf, recipientOf } from './pushes';
import { type Fields, itemsOf, resultsOf } from './wire';

const PASSING_FAULT = 'REJECTED_SYSTEM_ERROR';

const UNANSWERED: Outcome = {
  kind: 'doubt',
  error: failure('in_doubt', "Infobip's answer does not say what became of this message. Look for it in the logs."),
};

/** The outcomes in a 200 answer to a send, where each recipient has a status of its own. */
export function outcomesOf(batch: readonly Outbound[], answer: Fields): Outcome[] {
  const entries = match(batch, itemsOf(answer, 'messages').map(objectOf));
  const bulkId = stringOf(answer.bulkId);
  return batch.map((message, index) => {
    const entry = entries[index];
    return entry ? outcomeOf(message, entry, bulkId) : UNANSWERED;
  });
}

/** By our id. Where that is not echoed, by recipient and order. */
function match(batch: readonly Outbound[], entries: Fields[]): (Fields | undefined)[] {
  const byId = new Map(entries.map((entry) => [stringOf(entry.messageId), entry]));
  const matched = batch.map(({ id }) => byId.get(id));
  if (!matched.includes(undefined)) return matched;

  const ours = new Set<string | undefined>(batch.map(({ id }) => id));
  const spare = entries.filter((entry) => !ours.has(stringOf(entry.messageId)));
  const paired = batch.map(({ to }, index) => matched[index] ?? takeFor(to, spare));
  // A refused entry may lack both id and recipient. If only refusals are left, one each, no pairing can be far wrong.
  const open = paired.filter((entry) => !entry).length;
  const refusals = spare.length === open && spare.every((entry) => verdictOf(entry).status === 'rejected');
  return refusals ? paired.map((entry) => entry ?? spare.shift()) : paired;
}

function takeFor(number: string, entries: Fields[]): Fields | undefined {
  const digits = withoutPlus(number);
  const index = entries.findIndex((entry) => withoutPlus(recipientOf(entry) ?? '') === digits);
  return index < 0 ? undefined : entries.splice(index, 1)[0];
}

function outcomeOf(message: Outbound, entry: Fields, bulkId: string | undefined): Outcome {
  const { status, error } = verdictOf(entry);
  if (status === 'unknown') return UNANSWERED;
  if (error && status !== 'pending') {
    const retry = error.providerCode === PASSING_FAULT;
    return {
      kind: 'refused',
      error,
      scope: retry ? 'recipient' : scopeOf(error.code),
      retry,
      failover: failsOver(error.code),
      raw: entry,
    };
  }
  const { id, groupName, name } = objectOf(entry.status);
  const raw = { bulkId, status: { id, groupName, name } };
  const accepted: Outcome = { kind: 'accepted', ids: [stringOf(entry.messageId) ?? ''], raw };
  const parts = numberOf(entry.smsCount ?? objectOf(entry.details).messageCount);
  if (parts) accepted.parts = parts;
  if (paramsOf(message).notify === false) accepted.noReport = true;
  return accepted;
}

export function lookupResultsOf(numbers: readonly string[], answer: Fields): LookupResult[] {
  const entries = new Map(
    resultsOf(answer)
      .map(objectOf)
      .map((entry) => [recipientOf(entry), entry]),
  );
  return numbers.map((number) => {
    const entry = entries.get(fromProvider(number));
    if (entry) return lookupResultOf(number, entry);
    return { number, error: failure('provider_error', 'Infobip gave no result for this number. Ask again later.') };
  });
}

function lookupResultOf(number: string, entry: Fields): LookupResult {
  const { status, error } = verdictOf(entry);
  const found = status === 'delivered';
  const missing = error?.code === 'invalid_recipient';
  const absent = error?.code === 'absent';
  const telling = found || missing || absent;
  return compact({
    number,
    valid: telling ? !missing : undefined,
    reachable: telling ? found : undefined,
    ported: booleanOf(entry.ported),
    roaming: booleanOf(entry.roaming),
    imsi: stringOf(entry.imsi),
    mccMnc: stringOf(entry.mccMnc),
    originalNetwork: networkOf(entry.originalNetwork),
    portedNetwork: networkOf(entry.portedNetwork),
    roamingNetwork: networkOf(entry.roamingNetwork),
    price: priceOf(entry),
    error,
    raw: entry,
  });
}

function networkOf(value: unknown): Network | undefined {
  const { networkName, networkPrefix, countryName, countryPrefix } = objectOf(value);
  const network = compact({
    name: stringOf(networkName),
    prefix: stringOf(networkPrefix),
    countryName: stringOf(countryName),
    countryPrefix: stringOf(countryPrefix),
  });
  return Object.keys(network).length > 0 ? network : undefined;
}

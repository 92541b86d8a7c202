const { STATES } = require('./smsc-content');
const { cstring } = require('./smsc-wire');

/** How the fake SMSC answers query_sm and cancel_sm. Each gives the status and the body of the response. */

const sourceOf = (submit) => [submit.source_addr_ton, submit.source_addr_npi, submit.source_addr].join();
const destinationOf = (submit) => [submit.dest_addr_ton, submit.dest_addr_npi, submit.destination_addr].join();

/** An empty id names every message from the source, as the standard has it for cancel_sm. */
const named = (submits, { message_id: id, source }) =>
  submits.filter((submit) => submit.status === 0 && (id === '' || submit.id === id) && sourceOf(submit) === source);

function query({ submits, states }, request) {
  const [submit] = request.message_id ? named(submits, request) : [];
  if (!submit) return [0x67];
  const status = states.get(submit.id) ?? 'pending';
  const [, state, err] = STATES[status];
  const finalDate = status === 'pending' ? '' : '260314102700004+';
  return [0, Buffer.concat([cstring(submit.id), cstring(finalDate), Buffer.of(state, Number(err))])];
}

function cancel({ submits, states }, request) {
  const held = named(submits, request).filter(
    (submit) =>
      (states.get(submit.id) ?? 'pending') === 'pending' &&
      ['', submit.service_type].includes(request.service_type) &&
      (request.destination.endsWith(',') || request.destination === destinationOf(submit)),
  );
  for (const submit of held) states.set(submit.id, 'cancelled');
  return [held.length > 0 ? 0 : 0x11];
}

module.exports = { query, cancel };

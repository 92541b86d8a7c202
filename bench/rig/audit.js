const { countBy } = require('../../test/support/under-load');

/** Compares what the flow's probes recorded, over every run of Node-RED, with the sink's ledger. */

/** Gives the counts, the numbers of the messages that were in doubt, and a sentence for each promise that is broken. */
async function audit(red, sink) {
  const { arrivals, acknowledged } = await sink.call('ledger');
  const records = (probe) => red.heard(probe).map(({ sms }) => sms);
  const numbers = (list) => new Set(list.map(({ to }) => to));

  const arrived = countBy(arrivals, (digits) => `+${digits}`);
  const arrivedOver = (times) => [...arrived.keys()].filter((to) => arrived.get(to) > times);
  const done = red.heard('done').map(({ topic }) => topic);
  const [sent, failed] = [numbers(records('sent')), numbers(records('failed'))];
  const outputs = [...records('sent'), ...records('failed')];
  const doubted = numbers(outputs.filter(({ maybeDuplicate, error }) => maybeDuplicate || error?.code === 'in_doubt'));
  const emitted = new Set(records('reports').map(({ providerId }) => providerId));

  const breaches = {
    'were done, and neither reached the sink nor left on output 2': done.filter(
      (to) => !arrived.has(to) && !failed.has(to),
    ),
    'fired no output': [...new Set([...done, ...arrived.keys()])].filter((to) => !sent.has(to) && !failed.has(to)),
    'left on output 1 and never reached the sink': [...sent].filter((to) => !arrived.has(to)),
    'receipts were acknowledged and not emitted': acknowledged.filter((id) => !emitted.has(id)),
    'reached the sink more than twice': arrivedOver(2),
    'reached the sink twice with no flag': arrivedOver(1).filter((to) => !doubted.has(to)),
  };
  const faults = Object.entries(breaches)
    .filter(([, cases]) => cases.length > 0)
    .map(([what, cases]) => `${cases.length} ${what}, such as ${cases.slice(0, 3).join(', ')}`);
  if (acknowledged.length < arrivals.length)
    faults.push(`${arrivals.length - acknowledged.length} receipts were never acknowledged`);

  const counts = {
    'messages whose done() came': done.length,
    'messages at the sink': arrived.size,
    'left on output 1': sent.size,
    'left on output 2': failed.size,
    'outputs that fired again': outputs.length - numbers(outputs).size,
    'flagged maybeDuplicate or ended in_doubt': doubted.size,
    'reached the sink twice': arrivedOver(1).length,
    'receipts acknowledged': acknowledged.length,
    'receipts emitted': acknowledged.filter((id) => emitted.has(id)).length,
  };
  return { counts, doubted, faults };
}

/** The most messages that one run put in doubt. A run does that as it opens the store, for the kill before it. */
async function mostInDoubt(red, doubted, startTimes) {
  const runs = [];
  for (const to of doubted) {
    const { body } = await red.request('GET', `sms-admin/messages?${new URLSearchParams({ search: to })}`);
    const doubts = body.messages[0]?.timeline.filter(({ step }) => step === 'doubt') ?? [];
    if (doubts.length === 0) throw new Error(`The message to ${to} is flagged, and the store has no doubt on record`);
    runs.push(...doubts.map(({ at }) => startTimes.findLastIndex((time) => time <= Date.parse(at))));
  }
  return Math.max(0, ...countBy(runs, (run) => run).values());
}

module.exports = { audit, mostInDoubt };

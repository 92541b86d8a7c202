const { median } = require('../report/statistics');
const { now } = require('../common/clock');
const { numberAt } = require('../common/workload');

const CALLS = 3;

/** Times what the sidebar asks, in ms, of a store in which `count` messages with their own texts wait. */
async function timeAdminRoutes(red, count) {
  const get = async (route, query = {}) => {
    const { status, body } = await red.request('GET', `sms-admin/${route}?${new URLSearchParams(query)}`);
    if (status !== 200) throw new Error(`sms-admin/${route} answered ${status}: ${JSON.stringify(body)}`);
    return body;
  };
  const oldest = `+${numberAt(0)}`;
  const isOldest = ({ messages }) => messages.length === 1 && messages[0].to === oldest;
  /** A search by word looks at a bounded stretch per call. */
  const searchThrough = async (search) => {
    let page = await get('messages', { search });
    for (let calls = 0; page.messages.length === 0 && page.next && calls < count; calls++) {
      page = await get('messages', { search, before: page.next });
    }
    return page;
  };

  const questions = {
    'sms-admin/overview': async () => (await get('overview')).queued === count,
    'sms-admin/messages': async () => (await get('messages')).messages[0]?.to === `+${numberAt(count - 1)}`,
    'search by number': async () => isOldest(await get('messages', { search: oldest })),
    'search by word, one call': async () => (await get('messages', { search: 'boiler' })).messages.length === 0,
    'search by word, through to the oldest': async () => isOldest(await searchThrough('T0.')),
  };
  const times = {};
  for (const [name, answersRightly] of Object.entries(questions)) {
    const samples = [];
    while (samples.length < CALLS) {
      const startedAt = now();
      if (!(await answersRightly())) throw new Error(`"${name}" gave a wrong answer`);
      samples.push(now() - startedAt);
    }
    times[name] = median(samples);
  }
  return times;
}

module.exports = { timeAdminRoutes };

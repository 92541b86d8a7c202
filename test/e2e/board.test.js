const assert = require('node:assert/strict');
const { createHash } = require('node:crypto');
const { BoardClient, boardTeam, SANDBOX, WALL_KEY } = require('../support/board');
const { needsNodeRed } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { until } = require('../support/wait');

const DAY_MS = 86_400_000;
const WALL = { 'x-wall-key': WALL_KEY };
const GZIP = { 'accept-encoding': 'gzip' };
const UNKNOWN_ID = '00000000-0000-7000-8000-000000000000';
const inDays = (days) => new Date(Date.now() + days * DAY_MS).toISOString();
const PERIOD = `since=${inDays(-1).slice(0, 10)}&until=${inDays(1).slice(0, 10)}`;

describe('The board, in a real Node-RED', () => {
  needsNodeRed();
  const rota = { rota: 'daily', rotaStart: inDays(-0.5).slice(0, 16), timeZone: 'UTC' };
  const pumps = boardTeam('pumps', { team: rota, board: { publicUrl: 'https://plant.example.com/nr' } });
  const doors = boardTeam('doors', { team: { timeZone: 'Asia/Tokyo' }, board: { credentials: {} } });
  const hall = boardTeam('hall', {
    team: { people: [{ number: '+34600999001' }, { name: 'Di', number: '+34600999002' }] },
    alarm: { steps: [{ to: '@all, 0034 600 999 003', waitSeconds: 3600 }] },
    board: { access: 'open' },
  });
  const flow = [SANDBOX, ...pumps.nodes, ...doors.nodes, ...hall.nodes];
  let red, ana, bo, doorman, stranger, visitor;

  const clientOf = ({ path }, headers) => new BoardClient(red, path, headers);
  const admin = async (...args) => (await red.request(...args)).body;
  async function raise(key, { alarm } = pumps, client = ana, payload = `${key} failed`) {
    await red.inject(alarm.id, { topic: key, payload });
    return client.alarm(key);
  }
  const stateOf = async ({ id }) => (await admin('GET', 'sms-admin/alarms')).alarms.find((one) => one.id === id);

  before(async () => {
    const cors = { origin: true, credentials: true };
    red = await NodeRed.start(flow, { settings: { httpNodeCors: cors, httpAdminCors: cors } });
    [stranger, visitor] = [clientOf(pumps), clientOf(hall)];
    [ana, bo, doorman] = await Promise.all([
      clientOf(pumps).signIn(pumps.numbers.Ana),
      clientOf(pumps).signIn(pumps.numbers.Bo),
      clientOf(doors).signIn(doors.numbers.Ana),
    ]);
  });
  after(() => red.stop());

  describe('for a member', () => {
    it('takes an alarm under their own name, whatever the body says, and shows it at once', async () => {
      const { id } = await raise('pump1');
      const { body } = await ana.post('alarms/take', { id, by: 'Bo' });
      assert.deepEqual([body.taken, body.alarm.by], [true, { name: 'Ana', number: pumps.numbers.Ana }]);
      const { alarms, me, store, timeZone } = await ana.state();
      assert.deepEqual(
        [alarms.find((one) => one.id === id).state, me, store, timeZone],
        ['taken', 'Ana', 'working', 'UTC'],
      );
      assert.equal((await bo.post('alarms/take', { id })).body.taken, false);
      assert.ok((await bo.get(`alarm?id=${id}`)).body.alarm.story.some(({ event }) => event === 'taken'));
      assert.equal((await bo.post('alarms/clear', { id })).body.alarm.state, 'cleared');
      assert.ok(!(await bo.state()).alarms.some((one) => one.id === id));
    });

    it('keeps an alarm that cleared untaken until somebody has seen it', async () => {
      const { id } = await raise('blip');
      await red.inject(pumps.alarm.id, { topic: 'blip', payload: false });
      await ana.alarm('blip', ({ state }) => state === 'cleared', 2000);
      await bo.post('alarms/seen', { ids: [id] });
      assert.ok(!(await bo.state()).alarms.some((one) => one.id === id));
      assert.equal((await ana.get(`alarm?id=${id}`)).body.alarm.seenBy, 'Bo');
    });

    it('shows a repeat, a silence and a stand-in that come from elsewhere within a second', async () => {
      await raise('pump2');
      await red.inject(pumps.alarm.id, { topic: 'pump2', payload: 'again' });
      await ana.alarm('pump2', ({ count }) => count === 2, 1000);
      const { id } = await admin('POST', 'sms-admin/silence', { key: 'pump2', minutes: 0.03 });
      await ana.alarm('pump2', ({ silencedUntil }) => silencedUntil, 1000);
      await until(async () => !(await admin('GET', 'sms-admin/silences')).silences.some((one) => one.id === id));
      await ana.alarm('pump2', ({ silencedUntil }) => !silencedUntil, 1000);
      await admin('POST', 'sms-admin/on-call', { team: 'pumps', name: 'Cy' });
      await until(async () => (await ana.state()).onCall.name === 'Cy', 'the stand-in', 1000);
      await admin('POST', 'sms-admin/on-call', { team: 'pumps' });
    });

    it("lists six weeks of turns, in which a stand-in is apart from the same person's own turn", async () => {
      const { turns, shiftEnds } = (await ana.get('rota')).body;
      assert.deepEqual(
        turns.slice(0, 4).map(({ name }) => name),
        ['Ana', 'Bo', 'Cy', 'Ana'],
      );
      assert.deepEqual([turns.length, turns[0].from, turns[0].until], [43, undefined, shiftEnds]);
      const booked = (await ana.post('on-call', { name: 'Bo' })).body;
      const joined = { name: 'Bo', number: pumps.numbers.Bo, until: turns[1].until, standIn: true };
      assert.deepEqual(
        [booked.turns[0], booked.turns[1], (await ana.state()).onCall],
        [{ ...joined, until: shiftEnds }, turns[1], joined],
      );
      assert.equal((await ana.post('on-call', {})).refusal, '400 invalid');
      assert.deepEqual((await ana.post('on-call', { id: booked.standIns[0].id })).body.turns, turns);

      const away = (await ana.post('away', { name: 'Ana', until: inDays(60) })).body;
      assert.ok(!away.turns.some(({ name }) => name === 'Ana'));
      assert.deepEqual((await ana.post('away', { id: away.absences[0].id })).body.absences, []);
      assert.deepEqual((await doorman.get('rota')).body.turns, [{ name: 'Ana', number: doors.numbers.Ana }]);
    });

    it('has the journal, its CSV in which a text stays text, and the report', async () => {
      await raise('sheet', pumps, ana, '=1+1');
      assert.deepEqual(
        (await ana.get('journal?key=sheet')).body.alarms.map(({ text }) => text),
        ['=1+1'],
      );
      const [plain, packed] = await Promise.all(
        [{}, GZIP].map((headers) => ana.get('journal.csv?key=sheet&separator=;', headers)),
      );
      assert.match(plain.text, /;"?'=1\+1/);
      assert.deepEqual([packed.headers['content-encoding'], packed.text], ['gzip', plain.text]);
      for (const bad of [
        'journal.csv?since=soon',
        'journal?state=lost',
        'report?since=soon&until=later',
        'report',
        'alarm',
      ])
        assert.equal((await ana.get(bad)).refusal, '400 invalid', bad);
      // Neither this nor a refused download may keep its turn.
      assert.equal((await ana.request('HEAD', '/api/journal.csv')).status, 200);
      assert.ok((await ana.get(`report?${PERIOD}`)).body.frequent.some(({ key }) => key === 'sheet'));
    });

    it('answers a poll with 304 until something changes, and gives each their own name, also compressed', async () => {
      await raise('long', pumps, ana, 'Ñandú 🔥 '.repeat(100));
      await ana.alarm('long', ({ waitingFor }) => waitingFor.length > 0);
      const [first, other] = await Promise.all([ana.get('alarms', GZIP), bo.get('alarms', GZIP)]);
      assert.deepEqual([first.headers['content-encoding'], first.headers['cache-control']], ['gzip', 'no-store']);
      assert.deepEqual([first.body.me, other.body], ['Ana', { ...first.body, me: 'Bo' }]);
      const again = { 'if-none-match': first.headers.etag };
      const same = await ana.get('alarms', again);
      assert.equal(same.status, 304);
      assert.ok(Math.abs(same.headers['x-now'] - Date.now()) < 5000);
      assert.equal((await bo.get('alarms', again)).status, 200);
      await ana.post('alarms/take-all', { ids: first.body.alarms.map(({ id }) => id) });
      const changed = await ana.get('alarms', { ...again, 'accept-encoding': 'gzip;q=0' });
      assert.deepEqual([changed.status, changed.headers['content-encoding']], [200, undefined]);
    });
  });

  describe('and another team', () => {
    it('does not list, give, take, clear or silence its alarms, and answers as for unknown ones', async () => {
      const theirs = await raise('door1', doors, doorman);
      const asks = [
        (id) => ana.get(`alarm?id=${id}`),
        (id) => ana.post('alarms/take', { id }),
        (id) => ana.post('alarms/clear', { id }),
        (id) => ana.post('silence', { alarm: id, minutes: 5 }),
      ];
      for (const ask of asks) {
        const answers = await Promise.all([theirs.id, theirs.code, UNKNOWN_ID].map(ask));
        assert.deepEqual(
          answers.map(({ refusal }) => refusal),
          Array(3).fill('404 not_found'),
        );
        assert.equal(new Set(answers.map(({ text }) => text)).size, 1);
      }
      assert.deepEqual((await ana.post('alarms/take-all', { ids: [theirs.id] })).body, { taken: 0 });
      for (const route of ['alarms', 'journal', 'journal.csv', `report?${PERIOD}`])
        assert.doesNotMatch((await ana.get(route)).text, /door1/);
      assert.equal((await stateOf(theirs)).state, 'raised');

      await red.inject(doors.alarm.id, { topic: 'door1', payload: false });
      await doorman.alarm('door1', ({ unseen }) => unseen);
      await ana.post('alarms/seen', { ids: [theirs.id] });
      assert.equal((await stateOf(theirs)).seenBy, undefined);
    });

    it('keeps a silence of * from its alarms, and its silences apart', async () => {
      const [ours, theirs] = [await raise('both'), await raise('both', doors, doorman)];
      const all = (await ana.post('silence', { key: '*', minutes: 5, by: 'Cy' })).body;
      assert.deepEqual(
        [all.by, !!(await stateOf(ours)).silencedUntil, !!(await stateOf(theirs)).silencedUntil],
        ['Ana', true, false],
      );
      const aimed = await ana.post('silence', { key: 'both', node: doors.alarm.id, minutes: 5 });
      assert.equal(aimed.refusal, '400 invalid');

      const everybody = await admin('POST', 'sms-admin/silence', { key: 'site/*', minutes: 5 });
      const one = (await doorman.post('silence', { alarm: theirs.id, minutes: 5 })).body;
      const planned = (
        await doorman.post('silence', { key: 'gate', from: `${inDays(3).slice(0, 10)} 09:00`, minutes: 5 })
      ).body;
      assert.match(planned.from, /T00:00/);
      assert.deepEqual((await ana.post('unsilence', { id: everybody.id })).refusal, '400 invalid');
      for (const { id } of [one, planned]) assert.equal((await ana.post('unsilence', { id })).refusal, '404 not_found');
      assert.deepEqual((await ana.post('unsilence', { id: all.id })).body, { ended: 1 });
      const listed = async (client) => (await client.state()).silences.map(({ key, canEnd }) => [key, canEnd]);
      assert.deepEqual(await listed(ana), [['site/*', false]]);
      assert.deepEqual(await listed(doorman), [
        ['site/*', false],
        ['both', true],
        ['gate', true],
      ]);
    });

    it('does not book for it or cancel its bookings', async () => {
      const [{ id }] = (await doorman.post('on-call', { name: 'Bo', until: inDays(1) })).body.standIns;
      assert.equal((await ana.post('on-call', { id })).refusal, '404 not_found');
      assert.equal((await ana.post('on-call', { team: doors.team.id, name: 'Cy' })).refusal, '400 invalid');
      assert.equal((await doorman.state()).onCall.name, 'Bo');
    });

    it('has a cookie of its own, and does not take its sessions', async () => {
      const [[ours], [theirs, token]] = [ana, doorman].map(({ cookie }) => cookie.split('='));
      assert.notEqual(ours, theirs);
      assert.equal((await stranger.get('alarms', { cookie: `${ours}=${token}` })).refusal, '401 signed_out');
      assert.equal((await stranger.get('alarms', { cookie: `${doorman.cookie}; ${ana.cookie}` })).body.me, 'Ana');
    });
  });

  describe('at its door', () => {
    it('answers 401 without a session, also with the wall key, and tells only its title', async () => {
      const reads = ['alarms', 'alarm', 'rota', 'journal', 'journal.csv', 'report'];
      const changes = ['take', 'take-all', 'clear', 'seen'].map((name) => `alarms/${name}`);
      for (const route of reads) assert.equal((await stranger.get(route, WALL)).refusal, '401 signed_out', route);
      for (const route of [...changes, 'silence', 'unsilence', 'on-call', 'away'])
        assert.equal((await stranger.post(route, { by: 'Ana' }, WALL)).refusal, '401 signed_out', route);
      assert.deepEqual((await stranger.get('about')).body, { title: 'pumps', access: 'team' });
    });

    it("answers a stranger's number as a member's, texts only the member, and takes a code once", async () => {
      const number = pumps.numbers.Cy;
      for (const other of ['+34600888777', doors.numbers.Cy, 'nonsense']) {
        const { status, text } = await stranger.post('sign-in', { number: other });
        assert.deepEqual([status, text], [200, '{}']);
      }
      const code = await stranger.codeFor(number);
      assert.doesNotMatch(
        JSON.stringify(await admin('GET', 'sms-admin/phone')),
        new RegExp(`600888777|\\${doors.numbers.Cy}`),
      );
      assert.equal((await stranger.post('session', { number, code: 'x' })).refusal, '401 wrong_code');
      assert.deepEqual((await stranger.post('session', { number, code })).body, { name: 'Cy' });
      assert.equal((await stranger.post('session', { number, code })).refusal, '401 wrong_code');
      assert.doesNotMatch(
        red.log + JSON.stringify(await admin('GET', 'sms-admin/messages')),
        new RegExp(`\\b${code}\\b`),
      );
    });

    it('sets a guarded cookie, which signing out clears and ends', async () => {
      assert.match(ana.setCookie, /^[\w-]+=[\w-]{43}; Max-Age=\d+; HttpOnly; SameSite=Strict$/);
      const cy = await clientOf(pumps, { 'x-forwarded-proto': 'https' }).signIn(pumps.numbers.Cy);
      assert.match(cy.setCookie, /; Secure$/);
      const { headers } = await cy.post('sign-out');
      assert.deepEqual(headers['set-cookie'], [
        `${cy.cookie.split('=')[0]}=; Max-Age=0; HttpOnly; SameSite=Strict; Secure`,
      ]);
      assert.equal((await cy.get('alarms')).refusal, '401 signed_out');
    });

    it('changes nothing on a GET or a HEAD', async () => {
      const alarm = await raise('previewed');
      for (const method of ['GET', 'HEAD'])
        for (const route of [`alarms/take?id=${alarm.id}`, 'sign-out']) {
          const answer = await ana.request(method, `/api/${route}`, {
            headers: { 'content-type': 'application/json' },
          });
          assert.deepEqual([answer.status, answer.headers.allow], [405, 'POST']);
        }
      assert.equal((await ana.get(`alarm?id=${alarm.id}`)).body.alarm.state, 'raised');
    });

    it('refuses another origin, also when open and for signing in', async () => {
      const alarm = await raise('forged', hall, visitor);
      const others = [
        { 'sec-fetch-site': 'cross-site' },
        { 'sec-fetch-site': 'same-site', origin: red.url },
        { origin: 'https://other.example' },
        { origin: 'http://127.0.0.1:1' },
        { origin: 'http://plant.example.com' },
        { origin: 'null' },
      ];
      for (const headers of others) {
        const answers = await Promise.all([
          visitor.post('alarms/take', { id: alarm.id }, headers),
          stranger.post('sign-in', { number: pumps.numbers.Cy }, headers),
          ana.get('alarms', headers),
        ]);
        assert.deepEqual(
          answers.map(({ refusal }) => refusal),
          Array(3).fill('403 origin'),
          JSON.stringify(headers),
        );
        assert.match(answers[0].body.error.message, /X-Forwarded-Host.*publicUrl/);
      }
      assert.equal((await stateOf(alarm)).state, 'raised');
    });

    it('knows its own origin, also behind a proxy', async () => {
      const own = [
        { 'sec-fetch-site': 'same-origin', origin: 'https://anywhere.example' },
        { origin: red.url },
        { origin: 'https://proxy.example', host: 'proxy.example:443' },
        { origin: 'http://proxy.example:8080', 'x-forwarded-host': 'proxy.example:8080, inner' },
        { origin: 'https://plant.example.com' },
      ];
      for (const headers of own) assert.equal((await ana.post('alarms/seen', { ids: [] }, headers)).status, 200);
    });

    it('grants no preflight and lets no origin read, whatever the CORS settings', async () => {
      const headers = { origin: 'https://other.example', 'access-control-request-method': 'POST' };
      const preflight = await visitor.request('OPTIONS', '/api/alarms/take', { headers });
      assert.equal(preflight.refusal, '403 origin');
      for (const answer of [preflight, await visitor.get('alarms'), await visitor.get('alarms', headers)])
        assert.deepEqual(
          Object.keys(answer.headers).filter((name) => /^access-control/.test(name)),
          [],
        );
    });

    it('takes only a JSON object of up to 100 KB', async () => {
      const post = async (body, headers) => (await ana.post('alarms/seen', body, headers)).refusal;
      assert.equal(await post('{"ids":[]}', { 'content-type': 'text/plain' }), '415 invalid');
      for (const body of ['{"ids":', '[]', 'null', Buffer.from([0xff]), { ids: 'x' }, { ids: [{}] }, '{"__proto__":1}'])
        assert.equal(await post(body), '400 invalid');
      const large = `{"ids":[]${' '.repeat(103_000)}}`;
      assert.equal(await post(large), '413 invalid');
      assert.equal(await post(large, { 'transfer-encoding': 'chunked' }), '413 invalid');
      assert.equal((await ana.get('constructor')).refusal, '404 not_found');
    });

    it('lets whoever reaches an open board act under the name that they give, and warns of that once', async () => {
      assert.deepEqual((await visitor.get('about')).body.names, ['+34600999001', 'Di']);
      const { id } = await raise('lift', hall, visitor);
      const { alarm } = (await visitor.post('alarms/take', { id, by: 'Di' })).body;
      assert.deepEqual(alarm.by, { name: 'Di', number: '+34600999002' });
      assert.equal(red.log.match(/The board is open/g).length, 1);
    });
  });

  describe('on the wall', () => {
    it('needs the key, and without one there is no wall', async () => {
      for (const headers of [{}, { 'x-wall-key': '' }, { 'x-wall-key': WALL_KEY.slice(0, -1) }])
        for (const client of [stranger, visitor, doorman])
          assert.equal((await client.get('wall', headers)).refusal, '403 wrong_key');
      assert.equal((await stranger.get('wall', WALL)).status, 200);
      assert.ok(!red.log.includes(WALL_KEY));
    });

    it('shows no number, though people are known by theirs', async () => {
      const { id } = await raise('fan', hall, visitor);
      await visitor.post('alarms/take', { id, by: '+34600999001' });
      await raise('test/+34600999004', hall, visitor, 'No text reached +34 600 999 004');
      await visitor.alarm('test/+34600999004', ({ waitingFor }) => waitingFor.length === 3);
      const { body } = await visitor.get('wall', WALL);
      assert.doesNotMatch(JSON.stringify(body), /600 ?999/);
      const alarm = body.alarms.find(({ key }) => key === 'test/…');
      assert.deepEqual(alarm.waitingFor.sort(), ['Di', '…', '…']);
      assert.deepEqual(Object.keys(alarm).sort(), [
        'code',
        'id',
        'key',
        'open',
        'raisedAt',
        'severity',
        'state',
        'text',
        'waitingFor',
      ]);
      assert.deepEqual(Object.keys(body).sort(), ['alarms', 'onCall', 'silences', 'store', 'timeZone']);
    });
  });

  describe('as a page', () => {
    const page = (address, headers) => stranger.request('GET', address, { headers });

    it('opens from a link elsewhere, with or without a slash, under a policy that allows only its own script', async () => {
      const { status, headers, text } = await page('', { ...GZIP, 'sec-fetch-site': 'cross-site' });
      assert.deepEqual([status, (await page('/?alarm=1')).text], [200, text]);
      assert.deepEqual(
        [headers['content-encoding'], headers['x-content-type-options'], headers['referrer-policy']],
        ['gzip', 'nosniff', 'same-origin'],
      );
      const hashOf = (start, end) => {
        const from = text.indexOf(start) + start.length;
        return `'sha256-${createHash('sha256')
          .update(text.slice(from, text.indexOf(end, from)))
          .digest('base64')}'`;
      };
      assert.equal(
        headers['content-security-policy'],
        `default-src 'none'; script-src ${hashOf('<script type="module">', '</script>')}; style-src ${hashOf('<style>', '</style>')}; ` +
          "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'self'",
      );
      assert.equal((await page('', { 'if-none-match': headers.etag })).status, 304);
    });

    it('can be framed by another site only with the wall key', async () => {
      const policyOf = async (address) => (await page(address)).headers['content-security-policy'];
      assert.doesNotMatch(await policyOf(`?wall=${WALL_KEY}`), /frame-ancestors/);
      for (const address of ['?wall=wrong', '?wall=', `?wall=&wall=${WALL_KEY}`])
        assert.match(await policyOf(address), /frame-ancestors 'self'/);
    });
  });

  describe('over time', () => {
    it('is never missing, empty or signed out during a deploy', async () => {
      await raise('steady');
      const seen = new Set();
      let isDeploying = true;
      const polling = (async () => {
        while (isDeploying) {
          const { status, body, refusal } = await ana.get('alarms');
          seen.add(status === 200 ? body.alarms.some(({ key }) => key === 'steady') : refusal);
        }
      })();
      for (const type of ['full', 'nodes', 'full']) {
        pumps.alarm.name = type;
        await red.deploy(flow, type);
      }
      isDeploying = false;
      await polling;
      seen.delete('503 restarting');
      assert.deepEqual([...seen], [true]);
    });

    it('keeps a session through a restart, and ends it when the person leaves or their number changes', async () => {
      await red.stop();
      await red.start();
      assert.equal((await ana.state()).me, 'Ana');
      const people = [{ name: 'Ana', number: '+34600777666' }];
      await red.deploy(
        flow.map((node) => (node === pumps.team ? { ...node, people } : node)),
        'nodes',
      );
      for (const client of [ana, bo]) assert.equal((await client.get('alarms')).refusal, '401 signed_out');
      assert.equal((await doorman.state()).me, 'Ana');
      assert.doesNotMatch(red.log, /\[error\]/);
    });
  });
});

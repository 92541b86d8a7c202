const assert = require('node:assert/strict');
const { BoardClient, boardTeam, SANDBOX, WALL_KEY } = require('../support/board');
const { needsNodeRed } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { until } = require('../support/wait');

const LOGIN = { authorization: `Basic ${Buffer.from('plant:secret').toString('base64')}` };

describe("The board and Node-RED's settings", () => {
  needsNodeRed();
  let red;

  const logs = (id, pattern) =>
    until(
      () => red.log.split('\n').some((line) => line.includes(`[sms-board:${id}]`) && pattern.test(line)),
      () => `${pattern} from ${id} in:\n${red.log}`,
    );

  describe('behind a login and a middleware, below a root', () => {
    const pumps = boardTeam('pumps');
    const board = (id, more) => ({ ...pumps.board, id, path: `/${id}`, access: 'open', ...more });
    const flow = [
      { id: 'watch', type: 'status', wires: [['statuses']] },
      SANDBOX,
      ...pumps.nodes,
      board('loose', { path: 'a//b/' }),
      board('root', { path: '/' }),
      board('flows'),
      board('above', { path: '/ops' }),
      board('editors', { path: '/ops/admin/Flows' }),
      board('hooks', { path: '/sms/board' }),
      board('twin', { path: '/pumps' }),
      board('below', { path: '/pumps/more' }),
      board('teamless', { team: '' }),
      { id: 'off', type: 'sms-team', d: true },
      board('disabled', { team: 'off' }),
      board('typo', { access: 'opne' }),
      board('unset', { credentials: { wallKey: '${NO_SUCH_KEY}' } }),
      board('short', { credentials: { wallKey: 'añ+%' } }),
    ];
    const clientOf = (path, headers = { ...LOGIN, 'x-pass': 'yes' }) => new BoardClient(red, `/nr${path}`, headers);
    const statusOf = (id) => red.heard('statuses').findLast(({ status }) => status.source.id === id)?.status;
    const shows = (id, fill, text) =>
      until(
        () => statusOf(id)?.fill === fill && text.test(statusOf(id).text),
        () => `the status of ${id}, not ${JSON.stringify(statusOf(id))}`,
      );

    before(async () => {
      red = await NodeRed.start(flow, {
        settings: {
          httpNodeRoot: '/nr',
          httpAdminRoot: '/nr/ops/admin',
          httpNodeAuth: { user: 'plant', pass: '5ebe2294ecd0e0f08eab7690d2a6ee69' },
        },
        settingsSource: `httpNodeMiddleware: [
          (req, res, next) => { res.setHeader('access-control-allow-origin', '*'); next(); },
          (req, res, next) => (req.headers['x-pass'] ? next() : res.sendStatus(418)),
        ]`,
      });
    });
    after(() => red.stop());

    it('is served only past both, logs its address, and does not warn of being open', async () => {
      for (const address of ['', '/api/about']) {
        assert.equal((await clientOf('/pumps', {}).request('GET', address)).status, 401);
        assert.equal((await clientOf('/pumps', LOGIN).request('GET', address)).status, 418);
      }
      const ana = await clientOf('/pumps').signIn(pumps.numbers.Ana);
      const { body, headers } = await ana.get('alarms');
      assert.deepEqual([body.me, headers['access-control-allow-origin']], ['Ana', undefined]);
      await logs('pumps-board', new RegExp(`The board is at ${red.url}/nr/pumps$`));
      await shows('pumps-board', 'green', /^\/pumps$/);
      assert.doesNotMatch(red.log, /The board is open/);
    });

    it("lets the only team end a silence of every node's", async () => {
      const { id } = (await red.request('POST', 'sms-admin/silence', { key: '*', minutes: 5 })).body;
      assert.deepEqual((await clientOf('/a/b').post('unsilence', { id })).body, { ended: 1 });
    });

    it('names a path or a team that cannot be used', async () => {
      const errors = {
        root: /"path" must be a path such as \/sms-board/,
        above: /has the editor at or below it/,
        editors: /belongs to the editor/,
        hooks: /belongs to the providers' webhooks/,
        twin: /Another board is at \/pumps/,
        below: /Another board is at \/pumps/,
        teamless: /"team" is empty/,
        disabled: /team is deleted or disabled/,
      };
      for (const [id, pattern] of Object.entries(errors)) {
        await logs(id, pattern);
        await shows(id, 'red', /misconfigured|check the settings/);
      }
      assert.equal((await clientOf('/pumps').get('about')).body.access, 'team');
      assert.equal((await clientOf('/flows').get('about')).status, 200);
    });

    it('has members sign in where the access is unknown, and no wall where the key is unset', async () => {
      await logs('typo', /"access" must be one of team, open.*members sign in/);
      await shows('typo', 'yellow', /^\/typo: check the settings/);
      assert.equal((await clientOf('/typo').get('alarms')).refusal, '401 signed_out');
      await logs('unset', /NO_SUCH_KEY.*there is no wall/);
      assert.equal((await clientOf('/unset').get('wall', { 'x-wall-key': '${NO_SUCH_KEY}' })).refusal, '403 wrong_key');
      await logs('short', /wall key is short/);
      assert.equal((await clientOf('/short').get('wall', { 'x-wall-key': encodeURIComponent('añ+%') })).status, 200);
    });

    it('gives a path to the board that waited for it, and none to one that is deleted', async () => {
      await red.deploy(
        flow.filter(({ id }) => !['pumps-board', 'short'].includes(id)),
        'nodes',
      );
      await shows('twin', 'green', /^\/pumps$/);
      assert.equal((await clientOf('/pumps').get('about')).body.access, 'open');
      assert.equal((await clientOf('/short').get('about')).status, 404);
    });
  });

  describe('before the flows run', () => {
    afterEach(() => red.stop());

    it('answers 503 while they are being read, and while a missing node type keeps them from starting', async () => {
      const hall = boardTeam('hall', { board: { access: 'open' } });
      red = await NodeRed.start([SANDBOX, ...hall.nodes], { settings: { httpNodeRoot: false } });
      await logs('hall-board', /cannot be served while httpNodeRoot is false/);
      await red.postFlow([SANDBOX, ...hall.nodes, { id: 'odd', type: 'no-such-type' }], 'full');
      await red.stop();

      // As slow as storage across a network. Starting waits for this line, which stands for the flows' start.
      const storage = JSON.stringify(require.resolve('@node-red/runtime/lib/storage/localfilesystem'));
      red.settings = {};
      red.settingsSource = `storageModule: { ...require(${storage}), async getFlows() {
        console.log('Started flows');
        await new Promise((resolve) => setTimeout(resolve, 700));
        return require(${storage}).getFlows();
      } }`;
      await red.start();
      const client = new BoardClient(red, hall.path);
      const answers = await Promise.all([
        client.request('GET', ''),
        client.get('wall', { 'x-wall-key': WALL_KEY }),
        client.post('alarms/take', { id: 1 }),
      ]);
      assert.deepEqual(
        answers.map(({ refusal }) => refusal),
        Array(3).fill('503 restarting'),
      );
      assert.equal((await new BoardClient(red, '/other').get('alarms')).status, 404);
      await red.deploy([SANDBOX, ...hall.nodes]);
      assert.deepEqual((await client.state()).alarms, []);
    });
  });
});

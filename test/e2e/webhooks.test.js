const assert = require('node:assert/strict');
const { createHash } = require('node:crypto');
const http = require('node:http');
const { once } = require('node:events');
const { gzipSync } = require('node:zlib');
const { LONG_ID } = require('../support/awkward-input');
const { needsNodeRed } = require('../support/needs');
const { Site, WEBHOOK_SECRET } = require('../support/provider-flow');
const { until } = require('../support/wait');
const { BODIES, FORM, JSON_TYPE, SPELLINGS, TEXT, XML } = require('../support/webhook-bodies');

const PHONE = '+34600000010';
const LIMIT = 5 * 1024 * 1024;

describe('Webhooks in a real Node-RED', () => {
  needsNodeRed();
  const site = new Site({ env: { TZ: 'America/Bogota' } });
  const { accounts } = site;
  const HTTP_IN = [
    { id: 'in', type: 'http in', url: '/sms/mine/x/mo', method: 'post', wires: [['out']] },
    { id: 'out', type: 'http response' },
  ];
  const flow = () => [...site.flow(), ...HTTP_IN];
  let count = 0;

  const post = (url, type, body) => accounts.infobip.fake.push(url, { type, body });
  const inbound = (text) => JSON.stringify({ results: [{ messageId: `in-${++count}`, from: '34600000010', text }] });

  /** Calls the Infobip node's inbound webhook, and gives the texts that arrived up to then. */
  async function arrivedSince(start) {
    const text = `Marker ${++count}`;
    await accounts.infobip.fake.inbound({ from: PHONE, text });
    await accounts.infobip.reply(text);
    return accounts.infobip
      .heard('replies')
      .slice(start, -1)
      .map(({ payload }) => payload);
  }

  async function pathsOf(id) {
    return (await site.red.request('POST', 'sms-admin/webhooks', { id })).body;
  }

  /** Sends, is reported to at the URL that the send named, and reads an awkward body. */
  async function completesRoundTrip() {
    const { generated } = accounts;
    const { sms, taken } = await generated.send(PHONE, `Round trip ${++count}`);
    assert.equal((await generated.fake.report(taken, 'delivered')).status, 200);
    assert.equal((await generated.finalReport(sms)).payload, 'delivered');

    const id = `${LONG_ID}${count}`;
    const url = `${generated.settings.publicUrl}/${firstPaths.mo}`;
    const answer = await post(
      url,
      `${JSON_TYPE}; charset=ISO-8859-1`,
      Buffer.from(BODIES['infobip json'][1](id), 'latin1'),
    );
    assert.deepEqual(answer, { status: 200, text: 'OK' });
    assert.equal((await generated.hear('replies', (msg) => msg.sms.raw.messageId === id)).payload, TEXT);
  }

  let firstPaths;
  before(async () => {
    for (const kind of ['infobip', 'jasmin', 'labsmobile', 'smstrend']) await site.add(kind, kind, { push: true });
    await site.add('generated', 'infobip', { publicUrl: site.url });
    await site.start(flow());
    firstPaths = (await pathsOf(accounts.generated.id)).paths;
  });

  describe('with default settings', () => {
    it('works with a generated secret', async () => {
      assert.match(firstPaths.dlr, /^sms\/generated\.provider\/[0-9a-f]{36}\/dlr$/);
      await completesRoundTrip();
    });

    it('answers 404 to a wrong secret, node or endpoint, and changes nothing', async () => {
      const { infobip, jasmin } = accounts;
      const { sms } = await infobip.send(PHONE, 'Still open');
      const report = JSON.stringify({ results: [{ messageId: sms.id, status: { id: 5, groupId: 3 } }] });
      const start = infobip.heard('replies').length;
      for (const secret of [
        'wrong',
        WEBHOOK_SECRET.slice(0, -1),
        WEBHOOK_SECRET.toUpperCase(),
        '%ff',
        firstPaths.mo.split('/')[2],
      ]) {
        assert.equal((await post(infobip.hook('dlr', secret), JSON_TYPE, report)).status, 404);
        assert.equal((await post(infobip.hook('mo', secret), JSON_TYPE, inbound('Forged'))).status, 404);
      }
      for (const url of [
        jasmin.hook('click'),
        infobip.hook('other'),
        infobip.hook('mo').replace('infobip', 'nobody'),
      ]) {
        assert.equal((await post(url, JSON_TYPE, inbound('Forged'))).status, 404);
      }
      assert.deepEqual([await arrivedSince(start), infobip.heard('reports')], [[], []]);
      await post(infobip.hook('dlr'), JSON_TYPE, report);
      await infobip.finalReport(sms);
    });

    it("leaves a flow's own route of the same shape alone", async () => {
      assert.deepEqual(await post(`${site.url}/sms/mine/x/mo`, JSON_TYPE, '{"a":1}'), { status: 200, text: '{"a":1}' });
    });

    it('answers 400 with the cause to what cannot be read', async () => {
      for (const [type, body, cause] of [
        [JSON_TYPE, '{"results":[', /not valid JSON/],
        [JSON_TYPE, '{"other":1}', /no "results"/],
        [JSON_TYPE, `${'['.repeat(65)}${']'.repeat(65)}`, /nested more than 64/],
        [XML, `${'<a>'.repeat(65)}${'</a>'.repeat(65)}`, /nested more than 64/],
        [XML, '<!DOCTYPE r [<!ENTITY e "x">]><r><results/></r>', /DTD/],
        [XML, '<r><results>', /not valid XML/],
        [JSON_TYPE, '', /empty/],
      ]) {
        const { status, text } = await post(accounts.infobip.hook('dlr'), type, body);
        assert.deepEqual([status, cause.test(text)], [400, true], text);
      }
      for (const kind of ['jasmin', 'labsmobile', 'smstrend']) {
        const { status, text } = await post(accounts[kind].hook('mo'), FORM, 'colour=red');
        assert.deepEqual([status, /is missing/.test(text)], [400, true], text);
      }
    });

    it('takes 5 MB, and answers 413 to more, whether declared, streamed or compressed', async () => {
      const url = accounts.infobip.hook('mo');
      const start = accounts.infobip.heard('replies').length;
      const tooLarge = inbound('Too large').padEnd(LIMIT + 1);
      const statusOf = async (body, headers) =>
        (await fetch(url, { method: 'POST', body, headers, duplex: 'half' })).status;
      assert.equal(await statusOf(tooLarge, { 'content-type': JSON_TYPE }), 413);
      assert.equal(await statusOf(new Blob([tooLarge]).stream()), 413);
      assert.equal(await statusOf(gzipSync(tooLarge), { 'content-encoding': 'gzip' }), 413);
      assert.equal(await statusOf(inbound('Largest').padEnd(LIMIT)), 200);
      assert.equal(await statusOf(gzipSync(inbound('Packed')), { 'content-encoding': 'gzip' }), 200);
      assert.deepEqual(await arrivedSince(start), ['Largest', 'Packed']);
    });

    it('keeps the rest of a batch that has a bad entry', async () => {
      const start = accounts.infobip.heard('replies').length;
      const results = [{ from: '1234', text: 'One' }, { text: 'From nobody' }, null, { from: '1234', text: 'Two' }];
      assert.equal((await post(accounts.infobip.hook('mo'), JSON_TYPE, JSON.stringify({ results }))).status, 200);
      assert.deepEqual(await arrivedSince(start), ['One', 'Two']);
      await until(() => /passed over.*From nobody/.test(site.red.log));
    });

    for (const [name, [type, bodyOf]] of Object.entries(BODIES)) {
      it(`reads ${name} alike in every spelling, with a 23-digit id, on a host outside UTC`, async () => {
        const account = accounts[name.split(' ')[0]];
        for (const [spelling, spell] of Object.entries(SPELLINGS)) {
          const id = String(BigInt(LONG_ID) + BigInt(++count));
          const [body, label = ''] = spell(bodyOf(id));
          assert.deepEqual(await post(account.hook('mo'), type + label, body), { status: 200, text: 'OK' }, spelling);
          const { sms } = await account.hear('replies', (msg) => (msg.sms.raw.id ?? msg.sms.raw.messageId) === id);
          assert.deepEqual([sms.from, sms.text, sms.receivedAt], [PHONE, TEXT, '2027-01-15T09:42:10.000Z'], spelling);
        }
      });
    }

    it('reads a declared code page, a stray byte among UTF-8, and a text of null', async () => {
      const fields = { infobip: '{"results":[{"from":"1234","text":%}]}', labsmobile: '{"msisdn":"1234","message":%}' };
      for (const [kind, template] of Object.entries(fields)) {
        for (const [bytes, label, text] of [
          ['"\xd0\xee\xeb\xee"', 'windows-1251', 'Роло'],
          ['"\x95\x5c"', 'Shift_JIS', '表'],
          ['"caf\xc3\xa9 \xc3\xb1 \xc3"', 'utf-8', 'café ñ \ufffd'],
          ['null', 'utf-8', ''],
        ]) {
          const body = Buffer.from(template.replace('%', bytes), 'latin1');
          assert.equal((await post(accounts[kind].hook('mo'), `${JSON_TYPE}; charset=${label}`, body)).status, 200);
          await accounts[kind].reply(text);
        }
      }
    });

    it("reads Infobip's GET template, joining parts, and answers Jasmin in its own words", async () => {
      const { infobip, jasmin } = accounts;
      const get = (query) => infobip.fake.push(`${infobip.hook('mo')}?sender=34600000010&${query}`, { method: 'GET' });
      await get('text=caf%E9+%2B1&bin=');
      for (const bin of ['050003070202de00', '0500030702010416d83d'])
        await get(`text=&bin=${bin}&datacoding=8&esmclass=64`);
      await infobip.reply('café +1');
      assert.equal((await infobip.reply('Ж😀')).sms.parts, 2);
      for (const method of ['GET', 'POST']) {
        assert.ok((await jasmin.fake.inbound({ from: PHONE, text: `${method} é€`, method })).acknowledged);
        await jasmin.reply(`${method} é€`);
      }
    });
  });

  describe('through deploys', () => {
    it('comes and goes with its node, and follows a change of secret', async () => {
      const late = await site.add('late', 'infobip', { push: true });
      const statusOf = async (secret) => (await post(late.hook('mo', secret), JSON_TYPE, inbound('Hello'))).status;
      assert.equal(await statusOf(), 404);
      await site.change(flow());
      assert.equal(await statusOf(), 200);
      late.settings.credentials = { webhookSecret: 'a new/secret?' };
      await site.change(flow());
      assert.deepEqual([await statusOf(), await statusOf(encodeURIComponent('a new/secret?'))], [404, 200]);
      await site.change(flow().filter(({ id }) => !id.startsWith('late.')));
      assert.equal(await statusOf(encodeURIComponent('a new/secret?')), 404);
    });

    it('asks the provider to call again while its node has a bad setting', async () => {
      const { jasmin } = accounts;
      await site.change(flow().map((node) => (node.id === jasmin.id ? { ...node, rate: 'fast' } : node)));
      assert.equal((await jasmin.fake.inbound({ from: PHONE, text: 'Later' })).status, 503);
      await site.change(flow());
      assert.equal((await jasmin.fake.pushAgain()).status, 200);
      await jasmin.reply('Later');
    });

    it('loses no call that comes during a deploy, or whose body spans one', async () => {
      const { infobip } = accounts;
      const start = infobip.heard('replies').length;
      const slow = http.request(infobip.hook('mo'), { method: 'POST', headers: { 'content-type': JSON_TYPE } });
      const slowBody = inbound('Slow');
      slow.write(slowBody.slice(0, 10));
      const sent = [];
      let deploying = true;
      const caller = async () => {
        while (deploying) {
          const text = `During ${++count}`;
          sent.push(text);
          assert.equal((await infobip.fake.inbound({ from: PHONE, text })).status, 200);
        }
      };
      const deployer = async () => {
        for (let round = 0; round < 3; round++) await site.red.deploy(flow());
      };
      await Promise.all([caller(), caller(), deployer().finally(() => (deploying = false))]);
      const [answer] = await once(slow.end(slowBody.slice(10)), 'response');
      assert.equal(answer.resume().statusCode, 200);
      assert.deepEqual((await arrivedSince(start)).sort(), [...sent, 'Slow'].sort());
    });
  });

  describe('after a restart with other settings', () => {
    async function restart(publicUrl, settings, settingsSource = '') {
      await site.red.stop();
      Object.assign(site.red, { settings, settingsSource });
      accounts.generated.settings.publicUrl = publicUrl;
      await site.start(flow());
    }

    it('works under httpNodeRoot, httpNodeAuth and httpNodeMiddleware, with the same generated secret', async () => {
      // Node-RED takes the password as a hash, of which MD5 is the kind that needs no library.
      const pass = createHash('md5').update('p@ss 77').digest('hex');
      await restart(
        `${site.url.replace('//', '//hooks:p%40ss%2077@')}/api`,
        { httpNodeRoot: '/api', httpNodeAuth: { user: 'hooks', pass } },
        `httpNodeMiddleware: [
          (req, res, next) => { console.log('Middleware saw ' + req.method); next(); },
          (req, res, next) => (req.query.deny ? res.status(403).end() : next()),
        ]`,
      );
      assert.deepEqual(await pathsOf(accounts.generated.id), { httpNodeRoot: '/api/', paths: firstPaths });
      await completesRoundTrip();
      await until(() => site.red.log.match(/Middleware saw POST/g)?.length === 2);

      const { publicUrl } = accounts.generated.settings;
      const statusOf = async (base, query = '') =>
        (await post(`${base}/${firstPaths.mo}${query}`, JSON_TYPE, inbound('No'))).status;
      assert.deepEqual(
        [await statusOf(`${site.url}/api`), await statusOf(site.url), await statusOf(publicUrl, '?deny=1')],
        [401, 404, 403],
      );
    });

    it('works under httpAdminRoot', async () => {
      await restart(site.url, { httpAdminRoot: '/admin' });
      await completesRoundTrip();
      assert.ok(!accounts.generated.heard('replies').some(({ payload }) => payload === 'No'));
    });
  });
});

const fs = require('node:fs');
const path = require('node:path');
const { NodeRed } = require('../../test/support/node-red');
const { until } = require('../../test/support/wait');
const { call } = require('./child');
const { cpuSince, threadsOf } = require('./proc');

/** A Node-RED process with the benchmark's plugin, and with the package unless it is `bare`. */
class Instance extends NodeRed {
  #options;

  constructor(userDir, options, { bare = false, sms, storeUrl = '', nodeArgs, settings, env } = {}) {
    const linked = options.link && !bare;
    super({
      userDir,
      linkPackage: linked,
      nodeArgs,
      settings: { nodesDir: path.join(__dirname, '..', 'plugin'), sms, ...settings },
      env: { SMS_STORE_URL: storeUrl, NO_PROXY: '127.0.0.1', no_proxy: '127.0.0.1', ...env },
    });
    this.#options = options;
    this.storeDir = path.join(userDir, 'sms');
    if (bare || linked) return;
    fs.copyFileSync(path.join(options.installed, 'package.json'), path.join(userDir, 'package.json'));
    fs.symlinkSync(path.join(options.installed, 'node_modules'), path.join(userDir, 'node_modules'), 'junction');
  }

  get pid() {
    return this.child.pid;
  }

  call(method, params) {
    return call(this.child, method, params);
  }

  /** Waits until the store is open and the provider is in one of `states`. */
  async ready(states = ['ready']) {
    let overview;
    const settled = async () => {
      overview = (await this.request('GET', 'sms-admin/overview')).body;
      return overview.store?.state === 'open' && states.includes(overview.providers[0]?.state);
    };
    await until(settled, () => `the provider to be ${states.join(' or ')}: ${JSON.stringify(overview)}`);
    return this;
  }

  /** Starts the load node. */
  load(workload) {
    return this.call('load', { outstanding: this.#options.outstanding, ...workload });
  }

  /** One of the plugin's tallies, for `complete` and `verify`. */
  point(name) {
    return { name, read: (workload) => this.call('read', { name, workload }) };
  }

  /** Gives the CPU time that each thread used during `work`, which is profiled under `name` if that was asked for. */
  async measure(name, work) {
    const { profile } = this.#options;
    if (profile) await this.call('startProfiles');
    const before = threadsOf(this.pid);
    await work();
    const cpu = cpuSince(this.pid, before);
    if (profile) await this.call('saveProfiles', { stem: path.join(profile, name.replace(/\W+/g, '-')) });
    return cpu;
  }

  /** The embedded store's files. */
  storeFiles() {
    return fs.readdirSync(this.storeDir).map((name) => {
      const { size, mtimeMs } = fs.statSync(path.join(this.storeDir, name));
      return { name, size, mtimeMs };
    });
  }

  storeMegabytes() {
    return this.storeFiles().reduce((sum, { size }) => sum + size, 0) / 1e6;
  }
}

module.exports = { Instance };

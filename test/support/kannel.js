const fs = require('node:fs');
const path = require('node:path');
const { findProgram, Programs } = require('./program');
const { freePort, scratchDir } = require('./scratch');
const { until } = require('./wait');

const CREDENTIALS = { username: 'plant', password: 'pw &+%5xq7z' };
const REPLY_QUERY = '?from=%p&to=%P&text=%b&charset=%C&id=%I';

/** For `needs('Kannel', hasKannel)`. */
const hasKannel = () => Boolean(findProgram('bearerbox') && findProgram('smsbox'));

/** A real Kannel on loopback, bound to a fake SMSC. It is set up as docs/providers/http.md says. */
class Kannel extends Programs {
  constructor(smsc) {
    super();
    this.smsc = smsc;
  }

  /** `replyUrl` is the provider node's webhook for replies. */
  async start(replyUrl) {
    const ports = { admin: await freePort(), box: await freePort(), sendsms: await freePort() };
    const file = path.join(scratchDir(), 'kannel.conf');
    fs.writeFileSync(file, this.#configuration(ports, replyUrl));
    this.url = `http://127.0.0.1:${ports.sendsms}`;
    this.statusUrl = `http://127.0.0.1:${ports.admin}/status.txt`;

    this.run('bearerbox', ['-v', '1', file]);
    await this.#untilStatus(/\(online /);
    this.run('smsbox', ['-v', '1', file]);
    await this.#untilStatus(/smsbox:.*on-line/);
    return this;
  }

  config() {
    return { settings: { kind: 'http', preset: 'kannel', url: this.url }, credentials: { ...CREDENTIALS } };
  }

  #untilStatus(wanted) {
    const status = () => fetch(this.statusUrl).then((answer) => answer.text(), String);
    return until(
      async () => wanted.test(await status()),
      () => `Kannel's status to show ${wanted}:\n${this.log}`,
      60000,
    );
  }

  #configuration(ports, replyUrl) {
    const { port, options } = this.smsc;
    return `group = core
admin-port = ${ports.admin}
admin-interface = 127.0.0.1
admin-password = unused
smsbox-port = ${ports.box}
smsbox-interface = 127.0.0.1
box-allow-ip = 127.0.0.1

group = smsc
smsc = smpp
smsc-id = operator
host = 127.0.0.1
port = ${port}
transceiver-mode = true
smsc-username = ${options.username}
smsc-password = ${options.password}
system-type = ""
denied-prefix = "+999"

group = smsbox
bearerbox-host = 127.0.0.1
sendsms-port = ${ports.sendsms}
sendsms-interface = 127.0.0.1

group = sendsms-user
username = ${CREDENTIALS.username}
password = "${CREDENTIALS.password}"
max-messages = 3
concatenation = true

# This service would text any answer back that is not empty.
group = sms-service
keyword = echo
catch-all = true
omit-empty = true
get-url = "${replyUrl}${REPLY_QUERY}"

group = sms-service
keyword = default
catch-all = true
max-messages = 0
get-url = "${replyUrl}${REPLY_QUERY}"
`;
  }
}

module.exports = { hasKannel, Kannel };

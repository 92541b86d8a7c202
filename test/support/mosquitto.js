const fs = require('node:fs');
const path = require('node:path');
const { findProgram, Programs } = require('./program');
const { freePort, scratchDir } = require('./scratch');
const { until } = require('./wait');

/** For `needs('mosquitto', hasMosquitto)`. */
const hasMosquitto = () => Boolean(findProgram('mosquitto') && findProgram('mosquitto_pub'));

/** A real MQTT broker on loopback, which keeps its retained messages in memory. */
class Mosquitto extends Programs {
  async start() {
    this.port = await freePort();
    const file = path.join(scratchDir(), 'mosquitto.conf');
    fs.writeFileSync(file, `listener ${this.port} 127.0.0.1\nallow_anonymous true\nlog_type all\n`);
    this.run('mosquitto', ['-c', file]);
    await this.#untilLogged(' running');
    return this;
  }

  /** Connects a client, and gives the function by which it publishes retained JSON on `topic`. */
  async publisher(topic) {
    const address = ['-h', '127.0.0.1', '-p', String(this.port)];
    const { stdin } = this.run('mosquitto_pub', [...address, '-i', topic, '-t', topic, '--retain', '--stdin-line']);
    await this.#untilLogged(`Sending CONNACK to ${topic} `);
    return (value) => stdin.write(`${JSON.stringify(value)}\n`);
  }

  /** How many messages on `topic` the broker has taken in. */
  received(topic) {
    return this.log.split(`Received PUBLISH from ${topic} `).length - 1;
  }

  #untilLogged(text) {
    return until(
      () => this.log.includes(text),
      () => `mosquitto to log "${text}":\n${this.log}`,
    );
  }
}

module.exports = { hasMosquitto, Mosquitto };

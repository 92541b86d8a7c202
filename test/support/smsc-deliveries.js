const { ID, deliveryBody } = require('./smsc-wire');

/** Store and forward: a delivery is kept while nobody is bound, and repeated until it is answered with status 0. */
class Deliveries {
  /** Every delivery: `{ kind, attempts, statuses, acknowledged }` and what it was made from. */
  all = [];
  #waiting = [];
  #next = 0;
  #turn = 0;

  constructor(smsc) {
    this.smsc = smsc;
  }

  add(fields, labels) {
    const delivery = { kind: 'raw', ...labels, attempts: 0, statuses: [], acknowledged: false };
    // Kept out of sight, so that a failed assertion prints only what matters.
    Object.defineProperty(delivery, 'pdu', { value: [ID[fields.command ?? 'deliver_sm'], deliveryBody(fields)] });
    this.all.push(delivery);
    this.#waiting.push(delivery);
    this.pump();
    return delivery;
  }

  /** Spreads what waits over the receiving binds in turn. */
  pump() {
    const { deliveryWindow, deliverTo } = this.smsc.options;
    while (this.#next < this.#waiting.length) {
      const free = this.smsc.binds.filter(
        (bind) => bind.type !== 'transmitter' && bind.open.size < deliveryWindow && deliverTo(bind),
      );
      if (free.length === 0) return;
      const bind = free[this.#turn++ % free.length];
      const delivery = this.#waiting[this.#next++];
      delivery.attempts++;
      bind.open.set(bind.request(...delivery.pdu), delivery);
    }
    this.#waiting = [];
    this.#next = 0;
  }

  answered(bind, sequence, status) {
    const delivery = bind.open.get(sequence);
    if (!delivery) return;
    bind.open.delete(sequence);
    delivery.statuses.push(status);
    delivery.acknowledged = status === 0;
    if (status !== 0) setTimeout(() => this.#retry([delivery]), this.smsc.options.redeliverMs).unref();
    this.pump();
  }

  /** Takes back what a lost bind had not answered. */
  release(bind) {
    const open = [...bind.open.values()];
    bind.open.clear();
    this.#retry(open);
  }

  #retry(deliveries) {
    this.#waiting.splice(this.#next, 0, ...deliveries);
    this.pump();
  }
}

module.exports = { Deliveries };

const { MODES } = require('../carrier');
const { MINUTE, SECOND, timeText } = require('../time');
const { DISK_FAULTS, OUTAGES } = require('../troubles');
const { alertsTo, deadline, groupMs, isSwallowed, RECOVERY_MS } = require('./bound');

/** While any way works, somebody whom the plan names has the alarm in time. */
class Reach {
  /** The spells of faults that nobody has heard of yet, each with the numbers that the plan has named meanwhile. */
  #unheard = new Map();

  constructor(plant) {
    this.plant = plant;
  }

  began(spell) {
    this.#unheard.set(spell, new Set());
    this.edited();
  }

  /** Whose turn it is on the rota is judged with the steps. */
  edited() {
    const { plan } = this.plant;
    const named = plan.settings.steps.flatMap(({ to }) => plan.named({ to: to.startsWith('@') ? '@all' : to }));
    for (const numbers of this.#unheard.values()) for (const number of named) numbers.add(number);
  }

  look() {
    const { plant } = this;
    let isWatched = false;
    for (const [spell, named] of this.#unheard) {
      const raises = [...spell.earlier, ...spell.raises];
      const texts = [...plant.phones.values()].flatMap(({ sent }) => sent.filter((text) => alertsTo(text, raises)));
      const isTold = texts.some(({ deliveredAt, to, sentAt }) => deliveredAt && (named.has(to) || sentAt < spell.at));
      const isGone = spell.isOver || plant.now - spell.offAt >= (spell.chatters ? MINUTE : 0);
      if (isTold) plant.count('reached');
      if (isTold || isGone) {
        this.#unheard.delete(spell);
        continue;
      }
      const due = this.#due(spell, texts);
      isWatched ||= due < Infinity;
      if (plant.now <= due) continue;
      const what = `${spell.fault.key} began at ${timeText(spell.at)}, and nobody had it by ${timeText(due)}`;
      plant.fail('Unreached', what, spell);
    }
    return isWatched;
  }

  /** To the bound for one text it adds the delay, the steps that reach nobody, and a round for each silent loss. */
  #due(spell, texts) {
    const { plant } = this;
    const { plan, troubles, computer, carriers } = plant;
    const { steps, rounds, delaySeconds } = plan.settings;
    const isOn = (number) => !troubles.since(spell.at, 'phoneOff', number);
    const everybody = plan.people.map(({ number }) => number);
    const reaches = (step) =>
      /@oncall|@next/.test(step.to) ? everybody.every(isOn) : plan.named(step, computer.now()).some(isOn);
    if (!steps.some(reaches)) return Infinity;

    const start = Math.max(spell.at, troubles.lastEnd(OUTAGES));
    const textDue = deadline(plant, spell.at, spell.raises) + delaySeconds * SECOND;
    if (textDue === Infinity) return Infinity;
    const groupedMs = groupMs(plant, spell.at, spell.raises);
    const roundMs = steps.reduce((sum, { waitSeconds }) => sum + waitSeconds * SECOND + groupedMs, 0);
    const swallowers = new Set(texts.filter((text) => isSwallowed(plant, text)).map(({ carrier }) => carrier));
    const metDeadPhone = texts.some(({ status }) => status === 'undelivered');
    if (swallowers.size === 0) return textDue + (metDeadPhone ? roundMs + (textDue - start) : 0);

    // Only a further round can make up for a text that was accepted and lost, and other mishaps may use the rounds up.
    const hasSoundWay = carriers.some((way) => !troubles.since(spell.at - RECOVERY_MS, MODES, way));
    const isUpset = metDeadPhone || troubles.since(spell.at, [...OUTAGES, ...DISK_FAULTS]) || spell.earlier.length > 0;
    if (!hasSoundWay || isUpset || swallowers.size >= rounds) return Infinity;
    return textDue + swallowers.size * roundMs;
  }
}

module.exports = { Reach };

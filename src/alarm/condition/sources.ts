import { quote, SmsError } from '../../common/errors';
import { isBytes } from '../../sms/plain-data';
import { type Reading, readingOf } from './reading';
import { type Rule, type RuleSet, type Test, verdictOf } from './rules';
import { type Change, clearsOf, keyOf, Source, type StoredSource, withoutRule } from './source';

export const MAX_TOPICS = 100_000;
export const LONGEST_TOPIC = 1000;

const WANTED: Record<Test, string> = {
  above: 'a number',
  below: 'a number',
  on: 'on or off',
  off: 'on or off',
  bit: 'a whole number',
  silent: 'a sign of life',
};

/** Whether an entry of `topics` can be one source's topic, which an MQTT filter cannot. */
export function isTopic(entry: string): boolean {
  return entry.length <= LONGEST_TOPIC && !/(^|\/)[+#](\/|$)/.test(entry);
}

/** All the topics of one node. Times are those of the clock that cannot be set. */
export class Sources {
  /** The topics whose stored state is out of date. */
  readonly unsaved = new Set<string>();
  /** Those that have an alarm raised. */
  readonly raised = new Set<Source>();
  private readonly byTopic = new Map<string, Source>();
  private readonly names: readonly string[];
  private readonly readingRules: Rule[];
  private readonly silentRules: Rule[];
  /** The limits of the silent rules, the shortest first. */
  private readonly silentLimits: number[];
  /** A live MQTT message has come without the retain flag. */
  private flagsOnlyRepeats = false;

  constructor(
    private readonly rules: RuleSet,
    private readonly listed: ReadonlySet<string>,
    now: number,
    private readonly emit: (change: Change) => void,
  ) {
    const all = [...rules.alarms.values()].flat();
    this.names = [...rules.alarms.keys()];
    this.readingRules = all.filter(({ test }) => test !== 'silent');
    this.silentRules = all.filter(({ test }) => test === 'silent');
    this.silentLimits = this.silentRules.map(({ limit }) => limit).sort((a, b) => a - b);
    for (const topic of listed) this.add(topic, now);
  }

  get size(): number {
    return this.byTopic.size;
  }

  /** How soon after a reading its source can be silent. */
  get shortestSilenceMs(): number {
    return (this.silentLimits[0] ?? Infinity) * 1000;
  }

  stored(topic: string): StoredSource | undefined {
    return this.byTopic.get(topic)?.stored;
  }

  allStored(): StoredSource[] {
    return [...this.byTopic.values()].map(({ stored }) => stored);
  }

  /** Throws if a rule cannot read the value, after the others have judged it. */
  read(topic: string, value: unknown, isRetained: boolean | undefined, now: number): void {
    const reading = readingOf(value);
    const unread = this.readingRules.filter((rule) => verdictOf(rule, reading) === undefined);
    const isUseful = this.readingRules.length > 0 ? unread.length < this.readingRules.length : 'value' in reading;
    if (isUseful) this.judgeReading(this.byTopic.get(topic) ?? this.admit(topic, now), reading, isRetained, now);
    const failed = isUseful ? unread[0] : (unread[0] ?? this.silentRules[0]);
    if (!failed) return;
    const shown = typeof value === 'object' && !isBytes(value) ? value : (reading.value ?? value);
    throw new SmsError(
      'invalid_option',
      `The reading of ${quote(topic, 100)} is ${quote(shown)}, and the rule "${failed.name}" needs ` +
        `${WANTED[failed.test]}. Check the source, and the node's "Reading".`,
    );
  }

  /** A topic that the node lists is still expected, and has its whole time again. */
  forget(topic: string, now: number): void {
    const source = this.byTopic.get(topic);
    this.byTopic.delete(topic);
    if (this.listed.has(topic)) this.add(topic, now);
    if (!source) return;
    this.raised.delete(source);
    this.unsaved.add(topic);
    clearsOf(topic, source.holding).forEach(this.emit);
  }

  /** Somebody has cleared this key's alarm. If its rule still holds, the next reading or a new silence raises it again. */
  retell(key: string, now: number): void {
    for (const name of this.names) {
      const source = this.byTopic.get(key.slice(0, Math.max(0, key.length - name.length - 1)));
      if (!source || keyOf(source.topic, name) !== key || !source.holding.some((held) => held.name === name)) continue;
      source.untold = [...new Set([...source.untold, name])];
      if (source.holding.some((held) => held.name === name && held.test === 'silent')) {
        source.quietSince = now;
        source.silentSeconds = 0;
      }
    }
  }

  /** Raises the silences that are due. Gives the time of the next. */
  findSilent(now: number): number {
    let next = Infinity;
    if (this.silentLimits.length === 0) return next;
    for (const source of this.byTopic.values()) {
      for (const limit of this.silentLimits) {
        if (limit <= source.silentSeconds) continue;
        const due = source.quietSince + limit * 1000;
        if (due > now) {
          next = Math.min(next, due);
          break;
        }
        source.silentSeconds = limit;
        this.judge(source, (rule) => (rule.test === 'silent' && rule.limit <= limit ? 'holds' : undefined));
      }
    }
    return next;
  }

  /** Takes up a source from before the start. One that `wasReset` meanwhile only has its alarms cleared. */
  restore(stored: StoredSource, now: number, wasReset: boolean = false): void {
    const { topic, hasReported, holding } = stored;
    const known = this.byTopic.get(topic);
    if (wasReset || (!known && !hasReported)) {
      const ended = holding.filter(({ name }) => !known?.holding.some((held) => held.name === name));
      this.unsaved.add(topic);
      return clearsOf(topic, ended).forEach(this.emit);
    }
    const source = known ?? this.add(topic, now);
    const changes = source.restore(this.rules, stored);
    if (source.holding.length > 0) this.raised.add(source);
    if (!source.holdsAs(holding)) this.unsaved.add(topic);
    changes.forEach(this.emit);
  }

  /**
   * Compares with the raised sources of a store that other instances write too. Where they differ, this instance speaks
   * again at the next reading, so that an alarm which another raised or cleared does not stay wrong.
   */
  compare(raisedThere: StoredSource[]): void {
    const there = new Map(raisedThere.map(({ topic, holding }) => [topic, holding]));
    for (const topic of new Set([...there.keys(), ...[...this.raised].map(({ topic }) => topic)])) {
      const source = this.byTopic.get(topic);
      const holding = there.get(topic) ?? [];
      if (!source || this.unsaved.has(topic) || source.holdsAs(holding)) continue;
      source.untold = this.names;
      source.isDisputed = true;
      const ended = clearsOf(topic, withoutRule(this.rules, holding));
      if (ended.length > 0) this.unsaved.add(topic);
      ended.forEach(this.emit);
    }
  }

  /** A broker repeats a retained message at each connection, however long its source has been dead. */
  private isRepeat(source: Source, reading: Reading, now: number): boolean {
    if (source.value === undefined) return true;
    if (source.value !== reading.value) return false;
    // Under MQTT 5 live messages may keep the flag too, and then only their coming again shows life.
    return this.flagsOnlyRepeats || now - source.readAt > Number(this.silentLimits.at(-1)) * 1000;
  }

  private judgeReading(source: Source, reading: Reading, isRetained: boolean | undefined, now: number): void {
    if (isRetained === false) this.flagsOnlyRepeats = true;
    const isAlive = reading.value !== undefined && !(isRetained && this.isRepeat(source, reading, now));
    source.readAt = now;
    if (isAlive) {
      source.isHeard = true;
      source.quietSince = now;
      source.silentSeconds = 0;
    }
    if (!source.hasReported || source.isDisputed) this.unsaved.add(source.topic);
    source.hasReported = true;
    source.isDisputed = false;
    source.value = reading.value ?? reading.isOn;
    this.judge(source, (rule) => (isAlive && rule.test === 'silent' ? 'clear' : verdictOf(rule, reading)));
  }

  private judge(source: Source, verdicts: Parameters<Source['judge']>[1]): void {
    const before = source.holding;
    const changes = source.judge(this.rules, verdicts);
    if (source.holding !== before) {
      this.unsaved.add(source.topic);
      if (source.holding.length > 0) this.raised.add(source);
      else this.raised.delete(source);
    }
    changes.forEach(this.emit);
  }

  private admit(topic: string, now: number): Source {
    if (topic.length > LONGEST_TOPIC)
      throw new SmsError(
        'invalid_option',
        `The topic ${quote(topic)} has over ${LONGEST_TOPIC} characters. Shorten it.`,
      );
    if (this.size >= MAX_TOPICS)
      throw new SmsError(
        'queue_full',
        `The reading of ${quote(topic, 100)} is not judged, as the node has ${MAX_TOPICS} topics already. ` +
          'Forget old ones with msg.reset, or share them among several nodes.',
      );
    return this.add(topic, now);
  }

  private add(topic: string, now: number): Source {
    const source = new Source(topic, now, this.names);
    this.byTopic.set(topic, source);
    return source;
  }
}

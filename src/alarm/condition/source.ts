import type { Reading } from './reading';
import { outranks, type Rule, type RuleSet, type Verdict } from './rules';

/** What is stored of a rule that holds. A rule is the same for as long as these are. */
export type Held = Pick<Rule, 'name' | 'test' | 'limit'>;

/** What outlives a restart. It has no times, so a steady reading changes nothing, and nor does a step of the clock. */
export interface StoredSource {
  topic: string;
  /** False for one that is known only from the node's `topics`. */
  hasReported: boolean;
  holding: Held[];
}

/** A raise by `rule`, or with none, a clear. */
export interface Change {
  topic: string;
  name: string;
  rule?: Rule;
  value?: Reading['value'];
}

const NONE: readonly never[] = [];

/** One topic: which rules hold for it, and what the flow has been told. */
export class Source {
  hasReported = false;
  /** The latest reading since the start, and when it came. */
  value: Reading['value'];
  readAt = -Infinity;
  /** It has given a sign of life since the start. */
  isHeard = false;
  /** Another instance has stored something else of it. */
  isDisputed = false;
  /** The longest silence, in seconds, that it has been judged for since `quietSince`. */
  silentSeconds = 0;
  /** It is replaced at each change. It may have rules that have been edited since, until a reading judges their alarm. */
  holding: readonly Held[] = NONE;

  constructor(
    readonly topic: string,
    /** On the clock that cannot be set. */
    public quietSince: number,
    /** The alarms of which the flow is told at the next verdict that decides them, changed or not. */
    public untold: readonly string[],
  ) {}

  get stored(): StoredSource {
    const { topic, hasReported, holding } = this;
    return { topic, hasReported, holding: holding.map(({ name, test, limit }) => ({ name, test, limit })) };
  }

  /** Applies the verdicts to each alarm. A rule that is given none stays as it was. */
  judge({ alarms }: RuleSet, verdictOf: (rule: Rule) => Verdict | undefined): Change[] {
    const changes: Change[] = [];
    for (const [name, levels] of alarms) {
      const verdicts = levels.map(verdictOf);
      if (verdicts.every((verdict) => verdict === undefined)) continue;
      const before = this.holding.filter((held) => held.name === name);
      const after = levels.filter(
        (rule, index) => verdicts[index] === 'holds' || (verdicts[index] !== 'clear' && before.includes(rule)),
      );
      const rule = speakerOf(after);
      let isNews = false;
      if (after.length !== before.length || after.some((level) => !before.includes(level))) {
        this.holding = [...this.holding.filter((held) => held.name !== name), ...after];
        isNews = !rule || rule !== speakerOf(levels.filter((level) => before.includes(level)));
      }
      if (this.untold.includes(name)) {
        isNews ||= rule ? verdicts[levels.indexOf(rule)] === 'holds' : verdicts.every((each) => each === 'clear');
        if (isNews) this.untold = this.untold.filter((other) => other !== name);
      }
      if (isNews) changes.push({ topic: this.topic, name, rule, value: this.value });
    }
    return changes;
  }

  /**
   * Takes up what held before the start, under rules that may have been edited since. What readings have decided
   * meanwhile stands.
   */
  restore(rules: RuleSet, { hasReported, holding: stored }: StoredSource): Change[] {
    this.hasReported ||= hasReported;
    const { topic } = this;
    const changes: Change[] = clearsOf(topic, withoutRule(rules, stored));
    const kept = stored.filter(({ name }) => !rules.alarms.has(name) && rules.unusable.has(name));
    const silences = this.isHeard ? [] : stored.filter(({ test }) => test === 'silent');
    for (const name of this.untold) {
      const levels = rules.alarms.get(name) ?? [];
      const own = stored.filter((held) => held.name === name);
      const silent = silentLevels(levels, silences);
      const read = own.filter(({ test }) => test !== 'silent');
      kept.push(...silent, ...read.map((held) => levels.find((rule) => isSame(rule, held)) ?? held));
      const isRaised = silent.length + read.length > 0;
      if (isRaised !== own.length > 0) changes.push({ topic, name, rule: speakerOf(silent) });
    }
    this.holding = [...this.holding, ...kept.filter((held) => !this.holding.some((known) => isSame(known, held)))];
    return changes;
  }

  holdsAs(stored: readonly Held[]): boolean {
    const { holding } = this;
    return holding.length === stored.length && holding.every((own) => stored.some((held) => isSame(own, held)));
  }
}

export function clearsOf(topic: string, holding: readonly Held[]): Change[] {
  return [...new Set(holding.map(({ name }) => name))].map((name) => ({ topic, name }));
}

/** Those whose rule was removed or renamed. A rule that has only been mistyped clears nothing. */
export function withoutRule({ alarms, unusable }: RuleSet, holding: readonly Held[]): Held[] {
  return holding.filter(({ name }) => !alarms.has(name) && !unusable.has(name));
}

export const keyOf = (topic: string, name: string): string => (topic === '' ? name : `${topic}/${name}`);

/** The message of a change, as an alarm node reads it. */
export function messageFor({ topic, name, rule, value }: Change): Record<string, unknown> {
  const key = keyOf(topic, name);
  if (!rule) return { topic: key, payload: false };
  const values: Record<string, unknown> = { topic, name, value, limit: rule.limit };
  const text = rule.text.replace(/\{\{\{?\s*(topic|name|value|limit)\s*\}?\}\}/g, (_all, part: string) =>
    String(values[part] ?? ''),
  );
  return { topic: key, payload: text.replace(/^[\s:]+/, '') || key, value, alarmOptions: { severity: rule.severity } };
}

/** The levels that a silence from before the start has reached. An alarm that it raised stays so, whatever its new limit. */
function silentLevels(levels: Rule[], silences: Held[]): Rule[] {
  const silent = levels.filter(({ test }) => test === 'silent');
  const shortest = Math.min(...silent.map(({ limit }) => limit));
  return silent.filter(({ name, limit }) =>
    silences.some((held) => limit <= held.limit || (held.name === name && limit === shortest)),
  );
}

function speakerOf(holding: Rule[]): Rule | undefined {
  return holding.reduce<Rule | undefined>((best, rule) => (!best || outranks(rule, best) ? rule : best), undefined);
}

function isSame(a: Held, b: Held): boolean {
  return a.name === b.name && a.test === b.test && a.limit === b.limit;
}

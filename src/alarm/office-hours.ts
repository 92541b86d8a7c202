/** Reads office hours as people type them, in English or Spanish. */

export const DAY_MINUTES = 1440;
export const WEEK_MINUTES = 7 * DAY_MINUTES;

/** Minutes of local time after Monday 00:00. It begins within the week, and may end in the next one. */
export type Span = [from: number, to: number];

const DAY_NAMES = [
  ['mondays', 'lunes'],
  ['tuesdays', 'martes'],
  ['wednesdays', 'miercoles', 'weds'],
  ['thursdays', 'jueves'],
  ['fridays', 'viernes'],
  ['saturdays', 'sabados'],
  ['sundays', 'domingos'],
];
const SPANISH_INITIALS = 'lmxjvsd';
const EVERY_DAY = [0, 1, 2, 3, 4, 5, 6];

/** Phrases, and the plain form of each. */
const PHRASES: [RegExp, string][] = [
  // Alertmanager writes a range of days with a colon.
  [/(?<=day):(?=[a-z]+day\b)/g, '-'],
  [/(?<![a-z])([ap])\.? ?m\b\.?(?<=\d ?[ap]\.? ?m\.?)/g, '$1m'],
  [/\b(?:m ?- ?f|weekdays|(?:dias )?laborables|entre semana)\b/g, 'mon-fri'],
  [/\b(?:weekends?|fin(?:es)? de semana)\b/g, 'sat-sun'],
  [/\b(?:daily|every ?day|(?:a )?diario|todos los dias)\b/g, 'mon-sun'],
  [/\b(?:24\/7|always|siempre)\b/g, 'mon-sun 0-24'],
  [/\b(?:all day|todo el dia)\b|(?<!(?:[-:.\d]|\ba|\bto) *)\b24 ?(?:h|hours|horas)\b/g, '0-24'],
  [/\b(?:noon|mediodia)\b/g, '12pm'],
  [/\b(?:midnight|medianoche)\b/g, '12am'],
  [/(?<=\d)[.h](?=\d\d)/g, ':'],
  [/(?<=\d) ?(?:h|hrs?|horas)\b/g, ''],
  [/\.\.|\b(?:to|till?|until|through|thru|a|al|hasta)\b/g, '-'],
  [/\b(?:from|on|and|de|desde|el|las?|los|y)\b|[,&/.]|:(?!\d)|(?<!\d):/g, ' '],
];

/** A day is written as a capital, from A for Monday, once its name is read. */
const TIME = String.raw`\d{1,2}(?::?\d\d)?(?:[ap]m)?`;
const DAYS = '(?:[A-G](?:-[A-G])? )+';
const TIMES = `(?:(?:${TIME}-${TIME}|closed|cerrado) )+`;
const ACROSS_DAYS = new RegExp(`^([A-G]) (${TIME})-([A-G]) (${TIME}) `);
const DAYS_FIRST = new RegExp(`^(?<days>${DAYS})?(?<times>${TIMES})`);
const TIMES_FIRST = new RegExp(`^(?<times>${TIMES})(?<days>${DAYS})$`);
/** Zabbix counts the days from Monday, as in `1-5,09:00-18:00`. */
const NUMBERED_DAYS = /^[1-7](?:-[1-7])?(?= ?, ?\d\d?:\d\d ?-)/;
const LONGEST_PART = 400;

/** `unread` has the parts, between semicolons, that make no sense. */
export function readOfficeHours(text: string): { spans: Span[]; unread: string[] } {
  let spans: Span[] = [];
  const unread: string[] = [];
  const closed = new Set<number>();
  // By day, how many days its latest hours were given for.
  const setWith = new Map<number, number>();
  // Times with no days of their own belong to the days before them.
  let days = EVERY_DAY;

  const readPart = (part: string): boolean => {
    for (let rest = plainForm(part); rest !== '';) {
      const across = ACROSS_DAYS.exec(rest);
      const match = across ?? TIMES_FIRST.exec(rest) ?? DAYS_FIRST.exec(rest);
      if (!match) return false;
      rest = rest.slice(match[0].length);
      if (across) {
        spans.push(spanAcross(across));
        continue;
      }
      if (match.groups?.days) days = wordsOf(match.groups.days).flatMap(daysIn);
      const ranges = wordsOf(match.groups?.times ?? '');
      for (const day of days) {
        if (ranges.some((range) => !range.includes('-'))) closed.add(day);
        const added = spansOn(day, ranges);
        const earlier = spans.filter((span) => startDayOf(span) === day);
        // In `Mon-Fri 8-17; Fri 8-13`, Friday is an exception.
        const isException = days.length < (setWith.get(day) ?? 0) && earlier.some((span) => overlapsAny(span, added));
        spans = [...spans.filter((span) => !isException || !earlier.includes(span)), ...added];
        setWith.set(day, days.length);
      }
    }
    return true;
  };

  for (const part of text.split(/[;\r\n]/).map((one) => one.trim())) {
    const isRead = part.length <= LONGEST_PART && readPart(part) && spans.every(([from, to]) => from < to);
    if (!isRead) unread.push(part);
    spans = spans.filter(([from, to]) => from < to);
  }
  spans = spans.filter((span) => !closed.has(startDayOf(span)));
  if (spans.length === 0 && unread.length === 0 && text.trim() !== '') unread.push(text.trim());
  return { spans: spans.sort(([a], [b]) => a - b), unread };
}

const wordsOf = (text: string): string[] => text.split(' ').filter(Boolean);
const startDayOf = ([from]: Span): number => Math.floor(from / DAY_MINUTES);
const overlapsAny = ([from, to]: Span, others: Span[]): boolean => others.some(([a, b]) => a < to && from < b);
const dayOf = (capital: string): number => 'ABCDEFG'.indexOf(capital);

/** Such as `A-E 9:30am-5pm `. Every word ends in a space. */
function plainForm(part: string): string {
  const lower = part
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[\p{Pd}−]/gu, '-')
    .replace(/\s+/g, ' ')
    .toLowerCase();
  const named = lower.replace(NUMBERED_DAYS, (days) => days.replace(/\d/g, (day) => DAY_NAMES[+day - 1]?.[0] ?? day));
  const plain = PHRASES.reduce((text, [phrase, form]) => text.replace(phrase, form), named);
  // Alone, M could be Monday or martes.
  const initials = /\b[lxjvd]\b/.test(plain) ? SPANISH_INITIALS : SPANISH_INITIALS.replace('m', ' ');
  const marked = plain.replace(/[a-z]+/g, (word) => {
    const day =
      word.length === 1
        ? initials.indexOf(word)
        : DAY_NAMES.findIndex((names) => names.some((name) => name.startsWith(word)));
    return day < 0 ? word : ` ${'ABCDEFG'.charAt(day)} `;
  });
  return wordsOf(marked.replace(/ *- */g, '-').replace(/ +(?=[ap]m\b)/g, ''))
    .map((word) => `${word} `)
    .join('');
}

/** A range such as Friday to Monday runs over the week's end. */
function daysIn(range: string): number[] {
  const [first = 0, last = first] = range.split('-').map(dayOf);
  return EVERY_DAY.slice(0, ((last - first + 7) % 7) + 1).map((later) => (first + later) % 7);
}

/** Minutes after midnight, or NaN. */
function minutesOf(time: string): number {
  const [, hours, minutes = '0', half] = /^(\d{1,2}?)(?::?(\d\d))?([ap]m)?$/.exec(time) ?? [];
  const [hour, minute] = [Number(hours), Number(minutes)];
  if (minute > 59 || (half && hour > 12)) return NaN;
  const total = (half ? (hour % 12) + (half === 'pm' ? 12 : 0) : hour) * 60 + minute;
  return total <= DAY_MINUTES ? total : NaN;
}

/** Whether it could be on a 12-hour clock, and does not say in which half of the day. */
const isLoose = (time: string): boolean => /^(?:[1-9](?::\d\d)?|1[0-2])$/.test(time);

/** The second period of `7-12, 1-4` is in the afternoon. */
function spansOn(day: number, ranges: string[]): Span[] {
  const spans: Span[] = [];
  const half = DAY_MINUTES / 2;
  for (const range of ranges.filter((one) => one.includes('-'))) {
    const [from, to] = spanOn(day, range);
    const [, lastEnd = 0] = spans.at(-1) ?? [];
    const isAfternoon = range.split('-').every(isLoose) && from < lastEnd && lastEnd <= from + half;
    spans.push(isAfternoon && from % DAY_MINUTES <= 6 * 60 ? [from + half, to + half] : [from, to]);
  }
  return spans;
}

/** `9-5` and `1-5pm` end in the afternoon, and `22-6` and `09:00-05:00` on the next day. */
function spanOn(day: number, range: string): Span {
  const [start = '', end = ''] = range.split('-');
  let [from, to] = [minutesOf(start), minutesOf(end)];
  const half = DAY_MINUTES / 2;
  const length = (): number => (to - from + DAY_MINUTES) % DAY_MINUTES;
  const endsTooEarly = start.endsWith('m') ? length() === 0 || length() > half : to <= from && from < half + 60;
  if (isLoose(end) && endsTooEarly) to = (to + half) % DAY_MINUTES;
  else if (isLoose(start) && end.endsWith('m') && length() > half && from <= 5 * 60) from += half;
  const isWholeDay = from === 0 && to % DAY_MINUTES === 0;
  const begins = (day * DAY_MINUTES + from) % WEEK_MINUTES;
  return [begins, begins + (isWholeDay ? DAY_MINUTES : length())];
}

/** Such as `Mon 06:00-Fri 22:00`. */
function spanAcross([, firstDay = '', start = '', lastDay = '', end = '']: string[]): Span {
  const from = (dayOf(firstDay) * DAY_MINUTES + minutesOf(start)) % WEEK_MINUTES;
  const to = dayOf(lastDay) * DAY_MINUTES + minutesOf(end);
  return [from, from + ((to - from + WEEK_MINUTES) % WEEK_MINUTES)];
}

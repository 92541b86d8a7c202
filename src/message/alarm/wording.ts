import { measure, type MeasuredText } from '../text';

/** The most that a text about several alarms may take, and one about a single alarm. */
const MAX_PARTS = { group: 3, single: 10 };
/** In a list, each alarm's text is cut to this many characters. */
const LONGEST_LINE = 80;
/** More lines than this never fit in three parts. */
export const MAX_LINES = 100;

/**
 * Every kind of text, under the name of its property. A text about one alarm has {{code}} and {{text}}, and one about
 * several has {{count}} and {{list}}. {{ok}} is the first of the words that take an alarm, and {{by}} is who took it.
 */
export const WORDING = {
  en: {
    alertText: 'ALARM {{code}}: {{text}}\nReply {{ok}} to take it.',
    alertGroupText: '{{count}} ALARMS\n{{list}}\nReply {{ok}} and a number, or {{ok}} ALL.',
    takenText: '{{by}} has taken alarm {{code}}: {{text}}',
    takenGroupText: '{{by}} has taken {{count}} alarms\n{{list}}',
    clearedText: 'Alarm {{code}} has cleared: {{text}}',
    clearedGroupText: '{{count}} alarms have cleared\n{{list}}',
    stillOpenText: 'Still open\n{{list}}\nReply {{ok}} and a number, or {{ok}} ALL.',
    moreText: 'and {{count}} more',
  },
  es: {
    alertText: 'ALARMA {{code}}: {{text}}\nResponde {{ok}} para atenderla.',
    alertGroupText: '{{count}} ALARMAS\n{{list}}\nResponde {{ok}} y el n. de alarma, o bien {{ok}} TODAS.',
    takenText: '{{by}} atiende la alarma {{code}}: {{text}}',
    takenGroupText: '{{by}} atiende {{count}} alarmas\n{{list}}',
    clearedText: 'La alarma {{code}} ha cesado: {{text}}',
    clearedGroupText: 'Han cesado {{count}} alarmas\n{{list}}',
    stillOpenText: 'Siguen abiertas\n{{list}}\nResponde {{ok}} y el n. de alarma, o bien {{ok}} TODAS.',
    moreText: 'y otras {{count}}',
  },
};

export type Wording = (typeof WORDING)['en'];

export type TextKind = 'alert' | 'taken' | 'cleared' | 'stillOpen';

/** What a text says of one alarm. */
export interface Line {
  code: number;
  text: string;
  by?: string;
}

/** A value is filled in once, so that braces in an alarm's own text stay as they are. */
function fill(template: string, values: Record<string, string | number>): string {
  return template.replace(/\{\{\s*(\w+)\s*\}\}/g, (whole, name: string) =>
    Object.hasOwn(values, name) ? String(values[name]) : whole,
  );
}

export function clip(text: string, length: number): string {
  const characters = [...text.slice(0, 2 * length + 2)];
  return characters.length > length ? `${characters.slice(0, length - 3).join('')}...` : text;
}

/**
 * Words one text about `total` alarms, of which `lines` are the first. Gives how many of them it names; it counts the
 * others.
 */
export function wordText(
  kind: TextKind,
  lines: Line[],
  total: number,
  wording: Wording,
  ok: string,
): MeasuredText & { named: number } {
  const by = clip([...new Set(lines.flatMap((line) => line.by ?? []))].join(', '), LONGEST_LINE);
  const [first = { code: 0, text: '' }] = lines;
  if (total === 1 && kind !== 'stillOpen') {
    const single = fill(withSlot(wording[`${kind}Text`], 'code'), { code: first.code, text: first.text, by, ok });
    return { ...withinParts(single, MAX_PARTS.single), named: 1 };
  }
  const template = withSlot(kind === 'stillOpen' ? wording.stillOpenText : wording[`${kind}GroupText`], 'list');
  const naming = (named: number): string => {
    const list = lines
      .slice(0, named)
      .map(({ code, text }) => `${code}: ${clip(text.replace(/\s+/g, ' '), LONGEST_LINE)}`);
    if (named < total) list.push(fill(wording.moreText, { count: total - named }));
    return fill(template, { count: total, list: list.join('\n'), by, ok });
  };
  let named = 1;
  while (named < lines.length && measure(naming(named + 1)).parts <= MAX_PARTS.group) named++;
  return { ...withinParts(naming(named), MAX_PARTS.group), named };
}

/** Every text names its alarms' codes, also when its template has no place for them. */
function withSlot(template: string, name: 'code' | 'list'): string {
  if (new RegExp(`\\{\\{\\s*${name}\\s*\\}\\}`).test(template)) return template;
  return name === 'code' ? `${template} ({{code}})` : `${template}\n{{list}}`;
}

function withinParts(text: string, maxParts: number): MeasuredText {
  let measured = measure(text);
  for (let length = text.length; measured.parts > maxParts; length = Math.floor(length * 0.9))
    measured = measure(clip(text, length));
  return measured;
}

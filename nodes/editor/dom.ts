/** Makes an element. Text goes in as text, never as markup. */
export function element(tag: string, className: string = '', text?: string): JQuery {
  const made = $(document.createElement(tag)).addClass(className);
  return text === undefined ? made : made.text(text);
}

export function icon(name: string): JQuery {
  return element('i', `fa fa-${name}`).attr('aria-hidden', 'true');
}

export function button(iconName: string, text: string, click: () => void): JQuery {
  return element('button', 'red-ui-button')
    .attr('type', 'button')
    .append(icon(iconName), element('span', 'sms-button-text', text))
    .on('click', click);
}

export function iconButton(iconName: string, title: string, click: () => void): JQuery {
  return element('button', 'red-ui-button')
    .attr({ type: 'button', title, 'aria-label': title })
    .append(icon(iconName))
    .on('click', click);
}

export function externalLink(href: string, text: string): JQuery {
  return element('a', '', text).attr({ href, target: '_blank', rel: 'noopener noreferrer' });
}

export function option(value: string, text: string): JQuery {
  return element('option', '', text).attr('value', value);
}

export type Tone = 'good' | 'bad' | 'warning' | 'info' | 'busy' | 'neutral';

const TONE_ICONS: Record<Tone, string> = {
  good: 'check',
  bad: 'times-circle',
  warning: 'exclamation-triangle',
  info: 'info-circle',
  busy: 'spinner fa-spin',
  neutral: 'circle-o',
};

/** One line with an icon, and optionally a quieter second line. */
export function note(tone: Tone, text: string, detail?: string): JQuery {
  const body = element('span', '', text).append(detail ? element('span', 'sms-note-detail', detail) : []);
  return element('div', `sms-note sms-${tone}`).append(icon(TONE_ICONS[tone]), body);
}

export function meter(tone: Tone, fraction: number, label: string): JQuery {
  const percent = Math.round(Math.min(1, fraction) * 100);
  return element('div', `sms-meter sms-${tone}`)
    .attr({ role: 'progressbar', 'aria-valuenow': percent, 'aria-label': label })
    .append(element('div').css('width', `${percent}%`));
}

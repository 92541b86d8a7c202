// Help is written in Markdown that also reads well in docs/. Node-RED renders it, all but the message tables.
const TABLE = /^\|.*\|\n\|[-| :]+\|\n((?:\|.*\|\n)+)/gm;
const OPTIONAL = / \(\p{L}+\)$/u;

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

function propertyOf(row) {
  const [name, type, meaning] = row
    .slice(1, -1)
    .split('|')
    .map((cell) => escape(cell.trim()));
  return (
    `<dt${OPTIONAL.test(type) ? ' class="optional"' : ''}>${name.replaceAll('`', '')} ` +
    `<span class="property-type">${type.replace(OPTIONAL, '')}</span></dt>` +
    `<dd>${meaning.replace(/`([^`]+)`/g, '<code style="white-space: normal">$1</code>')}</dd>`
  );
}

/** Turns each table of name, type and meaning into core's property list. "(optional)" after a type marks its row. */
export function helpPanel(type, markdown) {
  const body = markdown.replace(
    TABLE,
    (_table, rows) => `<dl class="message-properties">${rows.trim().split('\n').map(propertyOf).join('')}</dl>\n`,
  );
  return `<script type="text/markdown" data-help-name="${type}">\n${body}</script>\n`;
}

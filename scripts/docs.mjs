// Writes docs/nodes.md from the English help and the settings tables. With --check it only compares.
import { existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { format, resolveConfig } from 'prettier';
import { catalogueOf, fromRoot, helpOf, KINDS, NODES, read } from './editor/sources.mjs';

const PAGE = 'docs/nodes.md';
const require = createRequire(import.meta.url);

const INTRODUCTION = `<!-- Made by \`npm run docs\` from nodes/*/locales/en-US.* and the settings tables. Edit those. -->

# Nodes

Each section holds the node's help panel and its properties as a saved flow names them. Every node also has a \`name\`.
A missing or blank property takes its default. A number may be written as a string, and any value as \`\${NAME}\`, which
reads an environment variable.`;

const pages = KINDS.filter((kind) => existsSync(fromRoot('docs/providers', `${kind}.md`)));
const KINDS_NOTE = `Only kinds with webhooks or polling have the last three. Each kind's own properties and credentials
are on its page: ${pages.map((kind) => `[${kind}](providers/${kind}.md)`).join(', ')}.`;

/** Lists whose rows are objects. */
const ROWS = {
  steps: 'list of `{ to, waitSeconds, when, via }`',
  people: 'list of `{ name, number, address }`',
  rules: 'list of `{ name, test, limit, deadband, severity, text }`',
};

const code = (value) => `\`${value}\``;

function settingsOf(folder) {
  if (folder !== 'provider') return require(`../dist/nodes/${folder}/settings.js`).SETTINGS;
  const shared = require('../dist/src/providers/definition.js');
  return {
    kind: { type: 'choice', default: 'sandbox', choices: KINDS },
    ...shared.COMMON_SETTINGS,
    ...shared.WEBHOOK_SETTINGS,
    ...shared.POLL_SETTINGS,
  };
}

function valuesOf({ type, choices, nodeType, min, max, format }, unit) {
  if (type === 'choice') return choices.filter(Boolean).map(code).join(', ');
  if (type === 'node') return `id of an ${code(nodeType)}`;
  if (type === 'number') return `${min} ${max === undefined ? 'or more' : `to ${max}`} ${unit ?? ''}`;
  return { url: 'URL', country: 'two-letter code', sender: 'number or name' }[format] ?? type;
}

function properties(folder) {
  const texts = catalogueOf(folder, 'en-US').settings;
  const rows = Object.entries(settingsOf(folder)).map(([name, setting]) => {
    const fallback = setting.required ? 'required' : (setting.default ?? '') === '' ? '' : code(setting.default);
    return `| ${code(name)} | ${texts[name].label} | ${ROWS[name] ?? valuesOf(setting, texts[name].unit)} | ${fallback} |`;
  });
  const table = ['### Properties\n', '| Property | In the form | Values | Default |', '|-|-|-|-|', ...rows];
  return [...table, folder === 'provider' ? `\n${KINDS_NOTE}` : ''].join('\n');
}

const contents = NODES.map(
  ({ id, folder }) =>
    `| [${code(id)}](#${id}) | ${catalogueOf(folder, 'en-US').palette} | ${helpOf(folder, 'en-US').split('\n')[0]} |`,
);
const page = await format(
  [
    INTRODUCTION,
    ['| Type | In the palette | What it does |', '|-|-|-|', ...contents].join('\n'),
    ...NODES.flatMap(({ id, folder }) => [`## ${id}`, helpOf(folder, 'en-US'), properties(folder)]),
  ].join('\n\n'),
  { ...(await resolveConfig(fromRoot(PAGE))), parser: 'markdown' },
);

if (!process.argv.includes('--check')) {
  writeFileSync(fromRoot(PAGE), page);
} else if (read(PAGE) !== page) {
  console.error(`${PAGE} differs from the help and the settings tables. Run "npm run docs".`);
  process.exitCode = 1;
}

// Puts each node's form, texts, help and icon where Node-RED looks for them, and bundles the editor's code.
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { helpPanel } from './help.mjs';
import { catalogueOf, fromRoot, helpOf, LANGUAGES, NODES, read } from './sources.mjs';

function write(folder, file, content) {
  const path = fromRoot('dist/nodes', folder, file);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

function writeTexts({ id, folder }) {
  for (const language of LANGUAGES) {
    write(folder, `locales/${language}/index.json`, JSON.stringify(catalogueOf(folder, language)));
    const help = helpOf(folder, language);
    if (help) write(folder, `locales/${language}/index.html`, helpPanel(id, help));
  }
}

export async function buildEditor() {
  for (const node of NODES) {
    const { id, folder } = node;
    const form = `<script type="text/html" data-template-name="${id}">\n${read('nodes', folder, 'form.html')}</script>\n`;
    write(folder, 'index.html', form);
    writeTexts(node);
    cpSync(fromRoot('icons', `${id}.svg`), fromRoot('dist/nodes', folder, 'icons', `${id}.svg`));
  }
}

// Puts each node's form, texts, help and icon where Node-RED looks for them, and bundles the editor's code.
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import { helpPanel } from './help.mjs';
import { catalogueOf, fromRoot, helpOf, KINDS, LANGUAGES, manifest, NODES, PLUGINS, read } from './sources.mjs';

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

/** Lets the editor import every provider's definition without a second registry. */
const definitions = {
  name: 'definitions',
  setup(bundler) {
    const imports = KINDS.map((kind, index) => `import { definition as d${index} } from './${kind}/definition';`);
    const contents = `${imports.join('\n')}\nexport const DEFINITIONS = [${KINDS.map((_, index) => `d${index}`)}];`;
    bundler.onResolve({ filter: /^sms:definitions$/ }, ({ path }) => ({ path, namespace: 'sms' }));
    bundler.onLoad({ filter: /./, namespace: 'sms' }, () => ({ contents, resolveDir: fromRoot('src/providers') }));
  },
};

/** The URL is relative, so it works under any admin root. Node-RED runs the second script once the first has loaded. */
const loader = (id) =>
  `<script type="module" src="resources/${manifest.name}/editor.js"></script>\n` +
  `<script type="text/javascript">smsPipelineEditor['${id}']();</script>\n`;

/**
 * The flow library lists a package's nodes by parsing their HTML for this call, with a literal type and a literal
 * object. The real definition is made in the bundle from the node's settings, so this function is never called.
 */
const listing = (id) =>
  `<script type="text/javascript">(function forTheFlowLibrary() {\n` +
  `  RED.nodes.registerType('${id}', { icon: '${id}.svg' });\n` +
  `});</script>\n`;

export async function buildEditor() {
  for (const node of NODES) {
    const { id, folder } = node;
    const form = `<script type="text/html" data-template-name="${id}">\n${read('nodes', folder, 'form.html')}</script>\n`;
    write(folder, 'index.html', form + loader(id) + listing(id));
    writeTexts(node);
    cpSync(fromRoot('icons', `${id}.svg`), fromRoot('dist/nodes', folder, 'icons', `${id}.svg`));
  }
  for (const plugin of PLUGINS) {
    write(plugin.folder, 'index.html', loader(plugin.id));
    writeTexts(plugin);
  }

  rmSync(fromRoot('resources'), { recursive: true, force: true });
  await build({
    entryPoints: { editor: fromRoot('nodes/bundle/editor.ts') },
    outdir: fromRoot('resources'),
    bundle: true,
    // The transliteration table becomes a file of its own, fetched when a preview first needs it.
    splitting: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
    plugins: [definitions],
    logLevel: 'warning',
  });
}

// Bundles the board's page into one file, so that it loads in one request and under whatever path a proxy gives it.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const SOURCE = 'nodes/board/page';

export async function buildBoardPage() {
  const { outputFiles } = await build({
    entryPoints: [`${SOURCE}/index.tsx`],
    outdir: 'dist',
    write: false,
    bundle: true,
    format: 'esm',
    // People keep their phones for years.
    target: ['safari15.4', 'chrome100', 'firefox100'],
    tsconfig: 'tsconfig.editor.json',
    minify: true,
    banner: { js: `/*! This page includes Preact.\n${readFileSync('node_modules/preact/LICENSE', 'utf8')}*/` },
    logLevel: 'warning',
  });
  const output = (extension) => outputFiles.find(({ path }) => path.endsWith(extension)).text.trim();
  const page = readFileSync(`${SOURCE}/index.html`, 'utf8')
    .replace('<!-- style -->', () => `<style>${output('.css')}</style>`)
    .replace('<!-- script -->', () => `<script type="module">${output('.js')}</script>`);
  mkdirSync('dist/nodes/board', { recursive: true });
  writeFileSync('dist/nodes/board/page.html', page);
}

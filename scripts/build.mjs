// Compiles src/ and nodes/ into dist/, file by file, then the editor. Types are checked by `npm run typecheck`.
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildEditor } from './editor/build.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const filesUnder = (folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file));
const isEditorOnly = (file) => file.split(sep).some((part) => ['editor', 'editor.ts', 'locales'].includes(part));
const runtimeFiles = [...filesUnder('src'), ...filesUnder('nodes')].filter((file) => !isEditorOnly(file));

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: runtimeFiles.filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts')),
  outdir: 'dist',
  outbase: '.',
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  logLevel: 'warning',
});
for (const file of runtimeFiles.filter((file) => file.endsWith('.json'))) cpSync(file, join('dist', file));
await buildEditor();

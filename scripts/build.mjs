// Compiles src/ and nodes/ into dist/, file by file, then the editor and the board's page. Types are checked by `npm run typecheck`.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { buildBoardPage } from './board-page.mjs';
import { buildEditor } from './editor/build.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const filesUnder = (folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file));
const isForBrowser = (file) =>
  file.split(sep).some((part) => ['editor', 'editor.ts', 'page', 'locales'].includes(part));
const runtimeFiles = [...filesUnder('src'), ...filesUnder('nodes')].filter((file) => !isForBrowser(file));

rmSync('dist', { recursive: true, force: true });
// TypeScript's own CommonJS output, because esbuild's puts a getter before every import, which slows the send path.
const compilerOptions = { target: 'ES2022', module: 'Node16', esModuleInterop: true };
for (const fileName of runtimeFiles.filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))) {
  const output = join('dist', fileName.replace(/\.ts$/, '.js'));
  mkdirSync(dirname(output), { recursive: true });
  const { outputText } = ts.transpileModule(readFileSync(fileName, 'utf8'), { fileName, compilerOptions });
  writeFileSync(output, outputText, { mode: outputText.startsWith('#!') ? 0o755 : 0o644 });
}
// Custom HTTP's errors are the English ones of its form.
const data = [...runtimeFiles.filter((file) => file.endsWith('.json')), 'src/providers/http/locales/en-US.json'];
for (const file of data) cpSync(file, join('dist', file));
await Promise.all([buildEditor(), buildBoardPage()]);

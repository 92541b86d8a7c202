// Lets `npm start` and `npm test` work in a fresh clone: installs what is missing, and builds.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (
  !changedAt('node_modules/esbuild') ||
  changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')
) {
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error', { stdio: 'inherit' });
}
await import('./build.mjs');

// Runs Node-RED on 127.0.0.1 with this package and a demo flow. Its files, edits included, are kept in .demo/.
import { copyFileSync, existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const userDir = join(root, '.demo');
const link = join(userDir, 'node_modules', '@sms-pipeline', 'node-red-sms');

mkdirSync(dirname(link), { recursive: true });
rmSync(link, { force: true });
symlinkSync(root, link, 'junction');
for (const file of ['flows.json', 'settings.js']) {
  if (!existsSync(join(userDir, file))) copyFileSync(join(root, 'scripts', 'demo', file), join(userDir, file));
}

process.argv.splice(2, 0, '--userDir', userDir, '--no-telemetry');
createRequire(import.meta.url)('node-red/red.js');

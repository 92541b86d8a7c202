import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { digest } from '../../src/common/digest';
import type { Prepared } from '../../src/pipeline/pipeline';
import type { Request, Response } from '../runtime/red';
import { sendPrepared } from './respond';

/** Serves the page, which is one file with its style and its script inside. */

interface Page extends Prepared {
  policy: string;
}

let loaded: Promise<Page> | undefined;

/** A wall can change nothing, so any page may frame it. */
export async function sendPage(request: Request, response: Response, isWall: boolean): Promise<void> {
  loaded ??= load().catch((error) => {
    loaded = undefined;
    throw error;
  });
  const page = await loaded;
  await sendPrepared(request, response, page, {
    'content-type': 'text/html; charset=utf-8',
    'cache-control': 'no-cache',
    'content-security-policy': isWall ? page.policy : `${page.policy}; frame-ancestors 'self'`,
    'referrer-policy': 'same-origin',
  });
}

async function load(): Promise<Page> {
  const bytes = await readFile(join(__dirname, 'page.html'));
  const html = bytes.toString();
  const packed = promisify(gzip)(bytes, { level: 9 });
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(html, 'script')}`,
    `style-src ${hashOf(html, 'style')}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'self'",
  ].join('; ');
  return { policy, tag: digest(html), size: bytes.length, plain: () => bytes, gzipped: () => packed };
}

/** A browser reads every kind of line break as a line feed before it hashes. */
function hashOf(html: string, element: 'script' | 'style'): string {
  const [, content = ''] = new RegExp(`<${element}\\b[^>]*>(.*?)</${element}>`, 's').exec(html) ?? [];
  return `'sha256-${createHash('sha256').update(content.replace(/\r\n?/g, '\n')).digest('base64')}'`;
}

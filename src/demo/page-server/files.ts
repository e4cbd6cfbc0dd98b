import { readFile } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { packagePath } from '../../runtime/package-path.js';
import { send } from '../loopback.js';
import type { SlackStandIn } from '../slack/stand-in.js';

/** Only these names are ever read, so a request cannot reach another folder. */
function locate(pathname: string): { path: string; type: string } | undefined {
  if (pathname === '/') return { path: packagePath('assets', 'demo', 'index.html'), type: 'text/html' };
  const [, name, extension] = /^\/([a-z-]+\.(css|js))$/.exec(pathname) ?? [];
  if (!name) return undefined;
  return extension === 'css'
    ? { path: packagePath('assets', 'demo', name), type: 'text/css' }
    : { path: packagePath('dist', 'src', 'demo', 'page', name), type: 'text/javascript' };
}

export async function servePageFile(response: ServerResponse, pathname: string): Promise<void> {
  const file = locate(pathname);
  const body = file && (await readFile(file.path).catch(() => undefined));
  if (file && body) send(response, 200, `${file.type}; charset=utf-8`, body);
  else send(response, 404, 'text/plain', 'Not found. The scripts of this page come from `npm run build`.');
}

export function serveUpload(response: ServerResponse, slack: SlackStandIn, id: string): void {
  const file = slack
    .allMessages()
    .flatMap((message) => message.files)
    .find((upload) => upload.id === id);
  if (file) send(response, 200, file.name.endsWith('.png') ? 'image/png' : 'application/octet-stream', file.bytes);
  else send(response, 404, 'text/plain', 'No such file');
}

import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type Clock, systemClock } from '../runtime/clock.js';
import { asObject, type JsonObject, tryParse } from './json.js';

export type Handler = (request: IncomingMessage, response: ServerResponse, url: URL) => Promise<void>;
export type Headers = Record<string, string>;

interface LoopbackServer {
  server: Server;
  origin: string;
  close(): Promise<void>;
}

const HOST = '127.0.0.1';

/** The servers that are listening in this process, by origin, for a caller that wants to skip the socket. */
export const loopbackServers = new Map<string, Server>();

/** Replies carry the time of `clock` in their Date header. */
export async function listenOnLoopback(
  port: number,
  handle: Handler,
  clock: Clock = systemClock,
): Promise<LoopbackServer> {
  // Idle connections stay open: closing one as a client reuses it would be a fault that no test asked for.
  const server = createServer({ noDelay: true, keepAliveTimeout: 0 }, async (request, response) => {
    try {
      response.setHeader('date', new Date(clock.now()).toUTCString());
      await handle(request, response, new URL(request.url ?? '/', `http://${HOST}`));
    } catch (error) {
      if (response.headersSent) response.destroy();
      else send(response, 500, 'text/plain', String(error));
    }
  });
  server.listen(port, HOST);
  await once(server, 'listening');
  const origin = `http://${HOST}:${(server.address() as AddressInfo).port}`;
  loopbackServers.set(origin, server);
  return {
    server,
    origin,
    close: () =>
      new Promise((resolve) => {
        loopbackServers.delete(origin);
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

export function readBody(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', reject);
  });
}

/** The fields of a JSON or form-encoded body. */
export async function readFields(request: IncomingMessage): Promise<JsonObject> {
  const body = (await readBody(request)).toString();
  const isJson = request.headers['content-type']?.includes('json');
  return isJson ? asObject(tryParse(body)) : Object.fromEntries(new URLSearchParams(body));
}

export function bearerToken(request: IncomingMessage): string | undefined {
  return /^Bearer (.+)$/i.exec(request.headers.authorization ?? '')?.[1];
}

export function send(
  response: ServerResponse,
  status: number,
  contentType: string,
  body: string | Buffer,
  headers: Headers = {},
): void {
  response.writeHead(status, { 'content-type': contentType, 'content-length': Buffer.byteLength(body), ...headers });
  response.end(body);
}

export function sendJson(response: ServerResponse, status: number, body: unknown, headers: Headers = {}): void {
  send(response, status, 'application/json; charset=utf-8', JSON.stringify(body), headers);
}

export function retryAfterHeader(seconds: number | undefined): Headers {
  return seconds === undefined ? {} : { 'retry-after': String(seconds) };
}

export function resetConnection(response: ServerResponse): void {
  if (response.socket && !response.socket.destroyed) response.socket.resetAndDestroy();
}

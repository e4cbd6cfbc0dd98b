import { EventEmitter } from 'node:events';
import type { Server } from 'node:http';
import { type Dispatcher, EnvHttpProxyAgent } from 'undici';
import { loopbackServers } from '../../src/demo/loopback.js';

function serve(server: Server, options: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler): void {
  const sent = Object.entries(options.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
  const request = Object.assign(new EventEmitter(), {
    method: options.method,
    url: options.path,
    headers: Object.fromEntries(sent),
  });
  let status = 200;
  const headers: Record<string, unknown> = {};
  const response = Object.assign(new EventEmitter(), {
    setHeader: (name: string, value: string) => Object.assign(headers, { [name]: value }),
    writeHead(code: number, more: object) {
      status = code;
      Object.assign(headers, more);
    },
    end(body: string) {
      const rawHeaders = Object.entries(headers).flatMap((pair) => pair.map((part) => Buffer.from(String(part))));
      handler.onConnect?.(() => {});
      handler.onHeaders?.(status, rawHeaders, () => {}, '');
      handler.onData?.(Buffer.from(body));
      handler.onComplete?.([]);
      response.emit('close');
    },
  });
  server.emit('request', request, response);
  request.emit('data', Buffer.from((options.body as string | undefined) ?? ''));
  request.emit('end');
}

/**
 * Makes a run deterministic, until the returned function is called. The bot's requests reach the stand-ins without a
 * socket, whose timing would vary. `performance.now`, by which the bot decides when to yield, always returns 0.
 */
export function runInProcess(): () => void {
  const { dispatch } = EnvHttpProxyAgent.prototype;
  const { now } = performance;
  EnvHttpProxyAgent.prototype.dispatch = function (options, handler) {
    const server = loopbackServers.get(String(options.origin));
    if (!server) throw new Error(`${options.origin} is not a stand-in.`);
    if (options.upgrade) return dispatch.call(this, options, handler);
    setImmediate(() => serve(server, options, handler));
    return true;
  };
  performance.now = () => 0;
  return () => {
    EnvHttpProxyAgent.prototype.dispatch = dispatch;
    performance.now = now;
  };
}

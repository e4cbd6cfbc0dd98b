import { readFileSync } from 'node:fs';
import type { FetchFunction } from '@slack/web-api';
import { type Dispatcher, EnvHttpProxyAgent, request } from 'undici';
import { packagePath } from './package-path.js';

export interface ProxySettings {
  httpProxy: string | undefined;
  httpsProxy: string | undefined;
  noProxy: string | undefined;
}

/** All HTTP requests and WebSockets go through this, so that the proxy settings apply to every one. */
export interface Network {
  dispatcher: Dispatcher;
  /** As much of fetch as Slack's SDKs use. */
  fetch: FetchFunction;
  close(): Promise<void>;
}

const USER_AGENT = `aos-bot/${JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version}`;
/** The User-Agent values that fetch and WebSocket send by default. */
const DEFAULT_USER_AGENTS = ['node', 'undici'];

/** Adds the bot's User-Agent, since some firewalls refuse a request with none. Slack's SDK keeps its own. */
class IdentifyingProxyAgent extends EnvHttpProxyAgent {
  override dispatch(options: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler): boolean {
    const given = Object.entries(options.headers ?? {});
    const [name = 'user-agent', value] = given.find(([one]) => one.toLowerCase() === 'user-agent') ?? [];
    if (value && !DEFAULT_USER_AGENTS.includes(value)) return super.dispatch(options, handler);
    return super.dispatch({ ...options, headers: { ...Object.fromEntries(given), [name]: USER_AGENT } }, handler);
  }
}

/**
 * A fetch for POSTs of text. It skips the web streams of a real fetch, which saves a millisecond, and follows no
 * redirect.
 */
const postText =
  (dispatcher: Dispatcher): FetchFunction =>
  async (url, init = {}) => {
    const reply = await request(url, {
      method: 'POST',
      headers: init.headers,
      body: init.body as string,
      signal: init.signal,
      dispatcher,
    });
    const headers = new Map(Object.entries(reply.headers).map(([name, value]) => [name, String(value)]));
    const bytes = await reply.body.arrayBuffer();
    const text = async (): Promise<string> => Buffer.from(bytes).toString();
    return {
      ok: reply.statusCode >= 200 && reply.statusCode < 300,
      status: reply.statusCode,
      statusText: reply.statusText,
      url: String(url),
      headers: { get: (name) => headers.get(name.toLowerCase()) ?? null, entries: () => headers },
      arrayBuffer: async () => bytes,
      json: async () => JSON.parse(await text()),
      text,
    };
  };

/**
 * The proxy for a connection that is not HTTP, such as SMTP; undefined if there is none or NO_PROXY exempts the host.
 */
export function proxyFor(
  { hostname, port }: URL,
  { httpProxy, httpsProxy, noProxy = '' }: ProxySettings,
): string | undefined {
  const isExempt = noProxy
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
    .some((entry) => {
      const [, host = '', onlyPort = port] = entry.match(/^\*?\.?(.*?)(?::(\d+))?$/) ?? [];
      return entry === '*' || (onlyPort === port && `.${hostname.toLowerCase()}`.endsWith(`.${host}`));
    });
  return isExempt ? undefined : (httpsProxy ?? httpProxy);
}

export function openNetwork({ httpProxy, httpsProxy, noProxy }: ProxySettings): Network {
  const dispatcher = new IdentifyingProxyAgent({
    // Plants often set HTTPS_PROXY alone, and mean it for everything.
    httpProxy: httpProxy ?? httpsProxy ?? '',
    httpsProxy: httpsProxy ?? '',
    noProxy: noProxy ?? '',
  });
  const post = postText(dispatcher);
  return {
    dispatcher,
    fetch: (url, init) =>
      init?.method === 'POST' && typeof init.body === 'string'
        ? post(url, init)
        : // The global fetch, not undici's: only it understands the global FormData that Slack's uploads use.
          fetch(url, { ...init, dispatcher } as unknown as RequestInit),
    close: () => dispatcher.destroy(),
  };
}

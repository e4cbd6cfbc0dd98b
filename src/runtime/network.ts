import type { FetchFunction } from '@slack/web-api';
import { type Dispatcher, EnvHttpProxyAgent, request } from 'undici';

export interface ProxySettings {
  httpProxy: string | undefined;
  httpsProxy: string | undefined;
  noProxy: string | undefined;
}

/** The one way out of the process, so the proxy settings hold for every request and socket. */
export interface Network {
  dispatcher: Dispatcher;
  /** As much of fetch as Slack's SDKs use. */
  fetch: FetchFunction;
  close(): Promise<void>;
}

/** A post leaves a millisecond sooner without the web streams that a real fetch sets up. It follows no redirect. */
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

/** The proxy for a connection that is not HTTP, such as SMTP. NO_PROXY is read as for the rest. */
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
  const dispatcher = new EnvHttpProxyAgent({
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

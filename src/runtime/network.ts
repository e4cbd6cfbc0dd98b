import { type Dispatcher, EnvHttpProxyAgent } from 'undici';

export interface ProxySettings {
  httpProxy: string | undefined;
  httpsProxy: string | undefined;
  noProxy: string | undefined;
}

/** The one way out of the process, so the proxy settings hold for every request and socket. */
export interface Network {
  dispatcher: Dispatcher;
  fetch: typeof fetch;
  close(): Promise<void>;
}

export function openNetwork({ httpProxy, httpsProxy, noProxy }: ProxySettings): Network {
  const dispatcher = new EnvHttpProxyAgent({
    // Plants often set HTTPS_PROXY alone, and mean it for everything.
    httpProxy: httpProxy ?? httpsProxy ?? '',
    httpsProxy: httpsProxy ?? '',
    noProxy: noProxy ?? '',
  });
  return {
    dispatcher,
    // The global fetch, not undici's: only it understands the global FormData that Slack's uploads use.
    fetch: (url, init) => fetch(url, { ...init, dispatcher } as unknown as RequestInit),
    close: () => dispatcher.destroy(),
  };
}

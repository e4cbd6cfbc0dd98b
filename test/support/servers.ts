import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** A loopback HTTP server for the length of a test. */
export async function serve(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}

/** A proxy that tunnels only to these loopback stand-ins. `relay` passes each tunnel's data between its two sockets. */
export async function serveProxy(standIns, relay) {
  const hosts = standIns.map(({ origin }) => new URL(origin).host);
  const { server, url } = await serve((_request, response) => response.writeHead(405).end());
  server.on('connect', (request, client) => {
    if (!hosts.includes(request.url)) return client.destroy();
    const target = connect(Number(request.url.split(':')[1]), '127.0.0.1', () =>
      client.write('HTTP/1.1 200 OK\r\n\r\n'),
    );
    relay(client, target);
  });
  return { url, hosts };
}

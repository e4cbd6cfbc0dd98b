import type { ServerResponse } from 'node:http';
import type { Snapshot } from '../page/protocol.js';

const BATCH_MS = 30;

/** Sends each open page a new snapshot, as server-sent events, once a burst of changes has settled. */
export class LiveFeed {
  private readonly viewers = new Map<ServerResponse, string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly snapshotFor: (user: string) => Snapshot) {}

  add(response: ServerResponse, user: string): void {
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    this.viewers.set(response, user);
    response.once('close', () => this.viewers.delete(response));
    this.write(response, user);
  }

  readonly refresh = (): void => {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      for (const [response, user] of this.viewers) this.write(response, user);
    }, BATCH_MS).unref();
  };

  private write(response: ServerResponse, user: string): void {
    response.write(`data: ${JSON.stringify(this.snapshotFor(user))}\n\n`);
  }
}

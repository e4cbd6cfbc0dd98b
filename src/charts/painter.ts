import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { MINUTE } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import { packagePath } from '../runtime/package-path.js';
import type { Picture } from './picture.js';

const MOST_WAITING = 20;
const LONGEST_DRAWING_MS = MINUTE;
/** The thread holds about 100 MB, which is given back when nobody has asked for a while. */
const IDLE_MS = MINUTE;

/** Draws pictures one at a time on another thread, so that drawing never delays a card or a command. */
export class Painter {
  #worker: Worker | null = null;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #idleTimer: NodeJS.Timeout | undefined;

  async paint(picture: Picture): Promise<Buffer> {
    if (this.#waiting >= MOST_WAITING) {
      throw new UserError('Many charts are waiting to be drawn. Try again in a moment.');
    }
    this.#waiting++;
    const drawing = this.#queue.then(() => this.#draw(picture));
    this.#queue = drawing.catch(() => {}).finally(() => this.#waiting--);
    return drawing;
  }

  async close(): Promise<void> {
    clearTimeout(this.#idleTimer);
    const worker = this.#worker;
    this.#worker = null;
    // Ending the thread in the middle of native drawing code can crash the process.
    await this.#queue;
    await worker?.terminate();
  }

  async #draw(picture: Picture): Promise<Buffer> {
    clearTimeout(this.#idleTimer);
    this.#worker ??= new Worker(packagePath('dist', 'src', 'charts', 'worker.js'), { execArgv: [] });
    const worker = this.#worker;
    try {
      worker.postMessage(picture);
      const [png] = (await once(worker, 'message', { signal: AbortSignal.timeout(LONGEST_DRAWING_MS) })) as [
        Uint8Array,
      ];
      this.#idleTimer = setTimeout(() => void this.close(), IDLE_MS).unref();
      return Buffer.from(png.buffer, png.byteOffset, png.byteLength);
    } catch (error) {
      this.#worker = null;
      await worker.terminate();
      throw error;
    }
  }
}

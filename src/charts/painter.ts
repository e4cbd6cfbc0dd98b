import { type ChildProcess, fork } from 'node:child_process';
import { MINUTE, SECOND } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import { packagePath } from '../runtime/package-path.js';
import { clip } from '../text/clip.js';
import type { Picture } from './picture.js';

const MOST_WAITING = 20;
const LONGEST_DRAWING_MS = MINUTE;
const IDLE_MS = 3 * SECOND;
/** Finding fonts and starting Node need these. The drawing process is given no secret. */
const PASSED_ON = /^(PATH|HOME|LANG|TZ|FONTCONFIG_\w+|XDG_\w+|SYSTEMROOT|WINDIR|LD_LIBRARY_PATH)$/i;

/** The process lives for seconds, so neither optimised code nor spare heap pays for its memory. */
const SPARING_FLAGS = ['--max-semi-space-size=1', '--no-opt'];
const SPARING_MALLOC = { MALLOC_ARENA_MAX: '1', MALLOC_MMAP_THRESHOLD_: '131072' };

function pictureFrom(child: ChildProcess): Promise<Buffer> {
  let said = '';
  return new Promise<Buffer>((resolve, reject) => {
    child.stderr?.removeAllListeners('data').on('data', (chunk) => {
      said += chunk;
    });
    const fail = (): void =>
      reject(new Error(`Drawing failed: ${clip(said.match(/^\w*Error.*/m)?.[0] ?? 'it was stopped', 300)}`));
    child.removeAllListeners('message').removeAllListeners('close').removeAllListeners('error');
    child
      .once('message', (png) => resolve(png as Buffer))
      .once('close', fail)
      .on('error', reject);
  });
}

/**
 * Draws pictures one at a time in another process, so that drawing never delays a card or a command. Unlike a thread,
 * a process gives all its memory back when it ends, and a crash in native code cannot take the alerting with it.
 */
export class Painter {
  #child: ChildProcess | null = null;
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
    await this.#queue;
    this.#stop();
  }

  #stop(): void {
    clearTimeout(this.#idleTimer);
    this.#child?.kill('SIGKILL');
    this.#child = null;
  }

  async #draw(picture: Picture): Promise<Buffer> {
    clearTimeout(this.#idleTimer);
    if (!this.#child?.connected) {
      this.#child = fork(packagePath('dist', 'src', 'charts', 'worker.js'), {
        execArgv: SPARING_FLAGS,
        env: {
          ...Object.fromEntries(Object.entries(process.env).filter(([name]) => PASSED_ON.test(name))),
          ...SPARING_MALLOC,
        },
        serialization: 'advanced',
        stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      });
    }
    const giveUp = setTimeout(() => this.#stop(), LONGEST_DRAWING_MS);
    try {
      const drawn = pictureFrom(this.#child);
      this.#child.send(picture);
      return await drawn;
    } finally {
      clearTimeout(giveUp);
      this.#idleTimer = setTimeout(() => this.#stop(), IDLE_MS).unref();
    }
  }
}

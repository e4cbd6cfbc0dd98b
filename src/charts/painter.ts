import { type ChildProcess, fork } from 'node:child_process';
import { MINUTE, SECOND } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import { packagePath } from '../runtime/package-path.js';
import { clip } from '../text/clip.js';
import type { Picture } from './picture.js';

const MOST_WAITING = 20;
const LONGEST_DRAWING_MS = MINUTE;
/** The drawing process is ended after this long without a picture to draw. */
const IDLE_MS = 3 * SECOND;
/** The only environment variables that the drawing process gets: those needed to start Node and find fonts. */
const INHERITED_VARIABLES = /^(PATH|HOME|LANG|TZ|FONTCONFIG_\w+|XDG_\w+|SYSTEMROOT|WINDIR|LD_LIBRARY_PATH)$/i;

/** The drawing process lives for seconds, so optimised code and spare heap would only waste memory. */
const LOW_MEMORY_FLAGS = ['--max-semi-space-size=1', '--no-opt'];
const LOW_MEMORY_MALLOC = { MALLOC_ARENA_MAX: '1', MALLOC_MMAP_THRESHOLD_: '131072' };

/** Resolves with the child's next PNG. Rejects with the error that the child printed if it ends first. */
function pictureFrom(child: ChildProcess): Promise<Buffer> {
  let errorOutput = '';
  return new Promise<Buffer>((resolve, reject) => {
    child.stderr?.removeAllListeners('data').on('data', (chunk) => {
      errorOutput += chunk;
    });
    const fail = (): void =>
      reject(new Error(`Drawing failed: ${clip(errorOutput.match(/^\w*Error.*/m)?.[0] ?? 'it was stopped', 300)}`));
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
        execArgv: LOW_MEMORY_FLAGS,
        env: {
          ...Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED_VARIABLES.test(name))),
          ...LOW_MEMORY_MALLOC,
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

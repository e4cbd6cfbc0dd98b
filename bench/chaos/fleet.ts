import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Product, startProduct } from '../support/product.js';

export const LOG_FILE = 'bot.log';

/** Keeps a number of `aos-bot run` processes going, as a supervisor would. */
export class Fleet {
  /** One line for each process that ended without being killed. */
  readonly crashes: string[] = [];
  readonly #running = new Set<Product>();
  #isStopping = false;

  constructor(
    readonly replicas: number,
    private readonly env: Record<string, string | undefined>,
    private readonly folder: string,
  ) {
    for (let count = 0; count < replicas; count++) this.#start();
  }

  /** The process that syncs and delivers, once there is one. */
  get leader(): Product | undefined {
    const sign = this.replicas > 1 ? 'now syncs and delivers' : 'aos-bot has started';
    return [...this.#running].find((product) => product.output().includes(sign));
  }

  get standby(): Product | undefined {
    return [...this.#running].find((product) => product !== this.leader && product.output().includes('Standing by'));
  }

  get newest(): Product | undefined {
    return [...this.#running].at(-1);
  }

  /** The signal is sent before this returns. Resolves once the replacement has been started. */
  async kill(product: Product): Promise<void> {
    this.#running.delete(product);
    await product.kill('SIGKILL');
    if (!this.#isStopping) this.#start();
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    await Promise.all([...this.#running].map((product) => this.kill(product)));
  }

  #start(): void {
    const product = startProduct(['run'], this.env, this.folder);
    this.#running.add(product);
    void product.ended.then(({ code }) => {
      appendFileSync(join(this.folder, LOG_FILE), `${product.output()}--- ended at ${new Date().toISOString()}\n`);
      if (!this.#running.delete(product)) return;
      this.crashes.push(`The bot ended by itself, with code ${code}: ${product.output().slice(-300).trim()}`);
      if (!this.#isStopping) this.#start();
    });
  }
}

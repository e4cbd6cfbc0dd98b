import pg from 'pg';
import { SECOND, systemClock } from '../../runtime/clock.js';
import { errorText } from '../../runtime/errors.js';
import type { Logger } from '../../runtime/logger.js';
import { Loop } from '../../runtime/loop.js';
import type { Candidate, Election } from '../leadership.js';
import { connectionSettings, FROZEN_AFTER_MS, lockKey } from './postgres.js';

const BEAT_MS = SECOND / 2;
/** A leader acts only this long after it last reached the server: well before the server could give its lock away. */
const LEASE_MS = FROZEN_AFTER_MS / 2;

/** Leads while it holds an advisory lock on a connection of its own. It races the server's clock, so uses real time. */
export class PostgresElection implements Election {
  readonly #loop: Loop;
  #client: pg.Client | null = null;
  #lease: { until: number } | null = null;
  #lastProblem = '';

  constructor(
    private readonly url: string,
    private readonly candidate: Candidate,
    private readonly logger: Logger,
  ) {
    this.#loop = new Loop(
      systemClock,
      () => this.#beat(),
      (error) => logger.error({ err: error }, 'The election failed'),
    );
  }

  async start(): Promise<void> {
    this.#loop.wake();
    await this.#loop.running;
    if (!this.#lease) {
      this.logger.info('Standing by: another replica syncs and delivers. This one answers commands and clicks.');
    }
  }

  async close(): Promise<void> {
    await this.#loop.stop();
    await this.#resign();
  }

  async #beat(): Promise<number> {
    try {
      const client = this.#client ?? (await this.#connect());
      const until = performance.now() + LEASE_MS;
      const question = this.#lease ? 'select true as held' : `select pg_try_advisory_lock(${lockKey('lead')}) as held`;
      const held = (await client.query<{ held: boolean }>(question)).rows[0]?.held;
      this.#lastProblem = '';
      if (this.#lease) this.#lease.until = until;
      else if (held) await this.#lead({ until });
    } catch (error) {
      const problem = errorText(error);
      if (problem !== this.#lastProblem) {
        this.logger.error(`Lost touch with PostgreSQL, and will keep trying: ${problem}`);
      }
      this.#lastProblem = problem;
      await this.#resign();
    }
    return BEAT_MS;
  }

  async #connect(): Promise<pg.Client> {
    const client = new pg.Client({ ...connectionSettings(this.url), query_timeout: LEASE_MS });
    this.#client = client;
    client.on('error', () => {
      if (this.#client === client && this.#lease) this.#lease.until = 0;
    });
    await client.connect();
    await client.query(`set idle_session_timeout = ${FROZEN_AFTER_MS}`);
    return client;
  }

  async #lead(lease: { until: number }): Promise<void> {
    this.#lease = lease;
    this.logger.info('This replica now syncs and delivers.');
    await this.candidate.lead({ isCurrent: () => performance.now() < lease.until });
  }

  async #resign(): Promise<void> {
    const [lease, client] = [this.#lease, this.#client];
    this.#lease = null;
    this.#client = null;
    if (lease) {
      lease.until = 0;
      await this.candidate.stepDown();
    }
    // A dead server would never answer the goodbye.
    void client?.end().catch(() => {});
  }
}

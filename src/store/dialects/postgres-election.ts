import pg from 'pg';
import { SECOND, systemClock } from '../../runtime/clock.js';
import { errorText } from '../../runtime/errors.js';
import type { Logger } from '../../runtime/logger.js';
import { Loop } from '../../runtime/loop.js';
import type { Candidate, Election } from '../election.js';
import { connectionSettings, FROZEN_AFTER_MS, lockKey } from './postgres.js';

/** How often a replica tries for the lock, and how often the leader checks that it can still reach the server. */
const HEARTBEAT_MS = SECOND / 2;
/** A leader stops acting this long after it last reached the server, well before the server could free its lock. */
const LEASE_MS = FROZEN_AFTER_MS / 2;

/**
 * Makes this replica the leader while it holds an advisory lock, on a connection of its own. The lease must run out
 * before the server's timeout does, so it is measured in real time, not by the bot's clock.
 */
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
      () => this.#heartbeat(),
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

  async #heartbeat(): Promise<number> {
    try {
      const client = this.#client ?? (await this.#connect());
      const until = performance.now() + LEASE_MS;
      const query = this.#lease ? 'select true as held' : `select pg_try_advisory_lock(${lockKey('lead')}) as held`;
      const held = (await client.query<{ held: boolean }>(query)).rows[0]?.held;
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
    return HEARTBEAT_MS;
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
    // Not awaited: closing the connection would hang if the server is dead.
    void client?.end().catch(() => {});
  }
}

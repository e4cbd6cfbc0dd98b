import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Health } from '../insight/health.js';
import { SECOND } from '../runtime/clock.js';

export interface HealthSnapshot {
  /** Null when the database cannot be read. */
  health: Health | null;
  now: number;
  isLeader: boolean;
  isSlackConnected: boolean;
}

export class Metrics {
  readonly #registry = new Registry();
  readonly contentType: string = this.#registry.contentType;
  readonly deliveryDelay = this.#histogram(
    'aos_delivery_delay_seconds',
    'From queueing a message to Slack taking it',
    [],
  );
  readonly commandTime = this.#histogram('aos_command_duration_seconds', 'Time to work out an answer', ['command']);
  readonly #syncLag = this.#gauge('aos_sync_lag_seconds', 'Time since the last good sync', ['user']);
  readonly #syncFailures = this.#gauge('aos_sync_failures', 'Syncs that have failed in a row', ['user']);
  readonly #silent = this.#gauge('aos_silent_sources', 'Sources that have gone silent');
  readonly #silentNodes = this.#gauge('aos_silent_nodes', 'Nodes that their sources have gone on without');
  readonly #rejected = this.#gauge('aos_rejected_records', 'Records set aside as unreadable');
  readonly #outboxDepth = this.#gauge('aos_outbox_depth', 'Posts and edits waiting for Slack');
  readonly #outboxAge = this.#gauge(
    'aos_outbox_oldest_age_seconds',
    'Age of the oldest waiting post or edit, routine edits aside',
  );
  readonly #destinationUp = this.#gauge('aos_destination_up', '0 while a destination besides Slack is failing', [
    'destination',
  ]);
  readonly #destinationWaiting = this.#gauge('aos_destination_waiting', 'Messages waiting for it', ['destination']);
  readonly #databaseUp = this.#gauge('aos_database_up', '1 if the database answers');
  readonly #slackUp = this.#gauge('aos_slack_connected', '1 if Slack is connected');
  readonly #leader = this.#gauge('aos_leader', '1 on the replica that syncs and delivers');

  constructor(withProcessMetrics: boolean) {
    if (withProcessMetrics) collectDefaultMetrics({ register: this.#registry });
  }

  text({ health, now, isLeader, isSlackConnected }: HealthSnapshot): Promise<string> {
    this.#databaseUp.set(Number(health !== null));
    this.#slackUp.set(Number(isSlackConnected));
    this.#leader.set(Number(isLeader));
    if (health) {
      for (const { user_id: user, succeeded_at, checked_to, failures } of health.syncs) {
        this.#syncLag.set({ user }, (now - (succeeded_at ?? checked_to)) / SECOND);
        this.#syncFailures.set({ user }, failures);
      }
      for (const { name: destination, error, waiting } of health.destinations) {
        this.#destinationUp.set({ destination }, Number(error === null));
        this.#destinationWaiting.set({ destination }, waiting);
      }
      this.#silent.set(health.silent.length);
      this.#silentNodes.set(health.silentNodes.length);
      this.#rejected.set(health.rejected.count);
      this.#outboxDepth.set(health.backlog.depth);
      this.#outboxAge.set((now - (health.backlog.oldestSince ?? now)) / SECOND);
    }
    return this.#registry.metrics();
  }

  #gauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({ name, help, labelNames, registers: [this.#registry] });
  }

  #histogram(name: string, help: string, labelNames: string[]): Histogram {
    return new Histogram({
      name,
      help,
      labelNames,
      buckets: [0.01, 0.05, 0.25, 1, 3, 15, 60, 300],
      registers: [this.#registry],
    });
  }
}

import type { Evaluation } from '../analyticsos/results.js';
import type { Db } from './database.js';
import { addRows } from './rows.js';

/** The `units_id` of a calculation that names no units. */
const NO_UNITS = 0;

/** An evaluation with the database IDs of its source and, by name, its nodes. */
export interface IdentifiedEvaluation {
  evaluation: Evaluation;
  sourceId: number;
  nodeIds: Map<string, number>;
}

const key = (...parts: string[]): string => parts.join('\0');

/** Caches the IDs of sources, nodes and units, which never change. Discard the catalog when a transaction fails. */
export class Catalog {
  readonly #sources = new Map<string, number>();
  readonly #nodesByAsset = new Map<string, Map<string, number>>();
  readonly #units = new Map<string, number>();
  readonly #highest = { sources: 0, nodes: 0, units: 0 };
  /** A lower bound on the time of each stored latest value, by source and node, used to skip writing older values. */
  readonly latestAt = new Map<number, Map<number, number>>();

  unitsId(units: string | null): number {
    return units === null ? NO_UNITS : (this.#units.get(units) as number);
  }

  /** Gives each evaluation its IDs, first storing any sources, nodes and units that are new. */
  async identify(trx: Db, evaluations: Evaluation[]): Promise<IdentifiedEvaluation[]> {
    if (this.#unknownNames(evaluations).count > 0) {
      // Another process may have stored the unknown names since the last load.
      await this.#load(trx);
      const { sources, nodes, units } = this.#unknownNames(evaluations);
      const unseen = { sync_user: null, last_at: null, heard_at: null, interval_ms: null, pruned_to: null };
      const unwatched = {
        silent_after: null,
        notice_id: null,
        dismissed_at: null,
        recovered_at: null,
        found_at: null,
        looked_at: null,
      };
      const usual = {
        recent: null,
        window_ms: 0,
        ahead_ms: 0,
        records_lag_ms: null,
        records_trail_ms: 0,
        lag_ms: null,
      };
      const distinct = { continues_as: null, split_at: null, collision: null, collided_at: null };
      await addRows(
        trx,
        'sources',
        [...sources.values()].map((name) => ({ ...name, ...unseen, ...unwatched, ...usual, ...distinct })),
      );
      await addRows(trx, 'nodes', [...nodes.values()]);
      await addRows(
        trx,
        'units',
        [...units].map((name) => ({ name })),
      );
      await this.#load(trx);
    }
    return evaluations.map((evaluation) => ({
      evaluation,
      sourceId: this.#sources.get(key(evaluation.user, evaluation.configuration, evaluation.asset)) as number,
      nodeIds: this.#nodesOf(evaluation.user, evaluation.asset),
    }));
  }

  #nodesOf(user: string, asset: string): Map<string, number> {
    const nodes = this.#nodesByAsset.get(key(user, asset)) ?? new Map<string, number>();
    this.#nodesByAsset.set(key(user, asset), nodes);
    return nodes;
  }

  #unknownNames(evaluations: Evaluation[]): UnknownNames {
    const found: Omit<UnknownNames, 'count'> = { sources: new Map(), nodes: new Map(), units: new Set() };
    for (const { user, configuration, asset, calculations, alerts, predictions } of evaluations) {
      const source = key(user, configuration, asset);
      if (!this.#sources.has(source)) {
        found.sources.set(source, { user_id: user, configuration_id: configuration, asset });
      }
      const known = this.#nodesOf(user, asset);
      for (const records of [calculations, alerts, predictions]) {
        for (const { node } of records) {
          if (!known.has(node)) found.nodes.set(key(user, asset, node), { user_id: user, asset, name: node });
        }
      }
      for (const { units } of calculations) if (units !== null && !this.#units.has(units)) found.units.add(units);
    }
    return { ...found, count: found.sources.size + found.nodes.size + found.units.size };
  }

  async #load(trx: Db): Promise<void> {
    const highest = this.#highest;
    for (const row of await trx
      .selectFrom('sources')
      .selectAll()
      .where('id', '>', highest.sources)
      .orderBy('id')
      .execute()) {
      this.#sources.set(key(row.user_id, row.configuration_id, row.asset), row.id);
      highest.sources = row.id;
    }
    for (const row of await trx
      .selectFrom('nodes')
      .selectAll()
      .where('id', '>', highest.nodes)
      .orderBy('id')
      .execute()) {
      this.#nodesOf(row.user_id, row.asset).set(row.name, row.id);
      highest.nodes = row.id;
    }
    for (const row of await trx
      .selectFrom('units')
      .selectAll()
      .where('id', '>', highest.units)
      .orderBy('id')
      .execute()) {
      this.#units.set(row.name, row.id);
      highest.units = row.id;
    }
  }
}

interface UnknownNames {
  sources: Map<string, { user_id: string; configuration_id: string; asset: string }>;
  nodes: Map<string, { user_id: string; asset: string; name: string }>;
  units: Set<string>;
  count: number;
}

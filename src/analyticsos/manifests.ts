import { clip } from '../text/clip.js';
import { unwrapManifests } from './envelope.js';
import { readText, readTime, withoutControlCharacters } from './fields.js';
import { isObject, type JsonObject } from './json.js';
import { LONGEST_KEPT_JSON, LONGEST_NAME, MOST_REJECTIONS } from './limits.js';
import { POINTS_FIELD, RecordReader } from './records.js';
import type { Evaluation, Rejection, RejectionKind, Results } from './results.js';

const KNOWN_FIELDS = new Set([
  'analytics_configuration_id',
  'timestamp_evaluation_start',
  'timestamp_evaluation_end',
  'user_id',
  'external_asset_id',
  'asset_id',
  'asset',
  'cdf_results',
  'mofn_alerts',
]);
const MOST_UNKNOWN_FIELDS = 100;

function nameOf(value: unknown): string | undefined {
  return readText(value, LONGEST_NAME) ?? undefined;
}

function assetOf({ external_asset_id, asset_id, asset }: JsonObject): string | undefined {
  const nested = isObject(asset) ? [asset.external_asset_id, asset.name, asset.asset_id, asset.id] : [asset];
  return [external_asset_id, asset_id, ...nested].map(nameOf).find((name) => name !== undefined);
}

function keptJson(value: unknown): string {
  return withoutControlCharacters(clip(JSON.stringify(value) ?? '', LONGEST_KEPT_JSON));
}

/** The key that holds predictions is not documented, so they are found by their shape. */
function holdsPredictions(value: unknown): value is unknown[] {
  return (
    Array.isArray(value) && value.some((item) => isObject(item) && (POINTS_FIELD in item || 'threshold_type' in item))
  );
}

class ManifestReader {
  readonly results: Results = { evaluations: [], rejections: [], unknownFields: new Set() };
  readonly #records = new RecordReader();
  #rejected = 0;

  constructor(private readonly user: string) {}

  read(raw: unknown): void {
    const evaluation = isObject(raw) ? this.#evaluation(raw) : 'it is not an object';
    if (typeof evaluation === 'string') this.#reject(this.results.rejections, 'manifest', null, evaluation, raw);
    else this.results.evaluations.push(evaluation);
  }

  #evaluation(raw: JsonObject): Evaluation | string {
    const at = readTime(raw.timestamp_evaluation_end);
    if (at === null) return 'timestamp_evaluation_end is missing';
    if (at === undefined) return 'timestamp_evaluation_end is neither epoch milliseconds (13 digits) nor ISO 8601';
    const configuration = nameOf(raw.analytics_configuration_id);
    const asset = assetOf(raw) ?? configuration;
    if (asset === undefined) return 'it names neither an analytics_configuration_id nor an asset';

    const rejections: Rejection[] = [];
    const records = this.#records;
    const evaluation: Evaluation = {
      user: nameOf(raw.user_id) ?? this.user,
      configuration: configuration ?? '',
      asset,
      at,
      startedAt: readTime(raw.timestamp_evaluation_start) ?? null,
      calculations: this.#list(raw.cdf_results, 'calculation', rejections, (item, node) =>
        records.calculation(item, node),
      ),
      alerts: this.#list(raw.mofn_alerts, 'alert', rejections, (item, node) => records.alert(item, node)),
      predictions: [],
      rejections,
      extra: null,
    };
    const unknown: [string, unknown][] = [];
    for (const [key, value] of Object.entries(raw)) {
      if (KNOWN_FIELDS.has(key)) continue;
      const isNamedLikePredictions = /predict/i.test(key) && (Array.isArray(value) || value === null);
      if (isNamedLikePredictions || holdsPredictions(value)) {
        const found = this.#list(value, 'prediction', rejections, (item, node) => records.prediction(item, node));
        evaluation.predictions = evaluation.predictions.concat(found);
      } else {
        unknown.push([key, value]);
        if (this.results.unknownFields.size < MOST_UNKNOWN_FIELDS) this.results.unknownFields.add(nameOf(key) ?? '');
      }
    }
    if (unknown.length > 0) evaluation.extra = this.#extra(unknown, rejections);
    return evaluation;
  }

  #extra(unknown: [string, unknown][], rejections: Rejection[]): string | null {
    const fields = Object.fromEntries(unknown);
    const json = JSON.stringify(fields);
    if (json.length <= LONGEST_KEPT_JSON) return json;
    this.#reject(
      rejections,
      'field',
      null,
      `unknown fields are too long: cut at ${LONGEST_KEPT_JSON} characters`,
      fields,
    );
    return null;
  }

  #list<T>(
    value: unknown,
    kind: RejectionKind,
    rejections: Rejection[],
    read: (raw: JsonObject, node: string) => T | string,
  ): T[] {
    if (value === undefined || value === null) return [];
    if (!Array.isArray(value)) {
      this.#reject(rejections, kind, null, `the ${kind}s are not a list`, value);
      return [];
    }
    const { flaws } = this.#records;
    const list: T[] = [];
    for (const raw of value) {
      const node = isObject(raw) ? this.#records.name(raw.node, 'node') : null;
      const record = node === null ? 'it has no node name' : read(raw, node);
      if (typeof record === 'string') this.#reject(rejections, kind, node, record, raw);
      else list.push(record);
      if (flaws.length === 0) continue;
      if (typeof record !== 'string') this.#reject(rejections, 'field', node, [...new Set(flaws)].join('; '), raw);
      flaws.length = 0;
    }
    return list;
  }

  #reject(into: Rejection[], kind: RejectionKind, node: string | null, reason: string, raw: unknown): void {
    if (++this.#rejected <= MOST_REJECTIONS) {
      into.push({ kind, node, reason, raw: keptJson(raw) });
    } else if (!into.some((earlier) => earlier.kind === kind && earlier.raw === '')) {
      // With no node named, this holds back clearing for the whole evaluation.
      into.push({
        kind,
        node: null,
        reason: `more than ${MOST_REJECTIONS} unreadable records in one response`,
        raw: '',
      });
    }
  }
}

/** Reads a parsed response. `user` stands in where a manifest does not name its own. */
export function readManifests(body: unknown, user: string): Results {
  const reader = new ManifestReader(user);
  for (const manifest of unwrapManifests(body)) reader.read(manifest);
  return reader.results;
}

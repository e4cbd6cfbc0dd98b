import { unique } from '../runtime/collections.js';
import { letOthersRun, shouldLetOthersRun } from '../runtime/loop.js';
import { clip } from '../text/clip.js';
import { readAsset } from './assets.js';
import { findCollisions, type ParsedManifest } from './collisions.js';
import { unwrapManifests } from './envelope.js';
import { readText, readTime, withoutControlCharacters } from './fields.js';
import { type FoundRecords, findRecords } from './find-records.js';
import { isObject, type JsonObject, type NoteFieldRole } from './json.js';
import { LONGEST_KEPT_JSON, LONGEST_NAME, MOST_REJECTIONS } from './limits.js';
import { RecordReader } from './records.js';
import type { Evaluation, Rejection, RejectionKind, Results } from './results.js';

const ROLES = {
  analytics_configuration_id: 'the configuration',
  timestamp_evaluation_start: 'the start',
  timestamp_evaluation_end: 'the time',
  user_id: 'the user',
};
const KNOWN_FIELDS = new Set([...Object.keys(ROLES), 'external_asset_id', 'asset_id', 'asset']);
const MOST_UNKNOWN_FIELDS = 100;

function nameOf(value: unknown): string | undefined {
  return readText(value, LONGEST_NAME) ?? undefined;
}

function keptJson(value: unknown): string {
  return withoutControlCharacters(clip(JSON.stringify(value) ?? '', LONGEST_KEPT_JSON));
}

export interface ManifestOptions {
  /** The user for manifests that have no `user_id`. */
  user: string;
  assetField?: string;
  note?: NoteFieldRole;
}

class ManifestReader {
  readonly results: Omit<Results, 'collisions'> = {
    evaluations: [],
    rejections: [],
    unknownFields: new Set(),
    renamed: new Map(),
    assetFields: new Set(),
  };
  readonly reads: ParsedManifest[] = [];
  readonly #records = new RecordReader();
  #rejected = 0;

  constructor(private readonly options: ManifestOptions) {}

  read(raw: unknown): void {
    const { rejections, evaluations } = this.results;
    const found = isObject(raw) ? findRecords(raw, this.options.note) : undefined;
    const evaluation = found ? this.#evaluation(raw as JsonObject, found) : 'it is not an object';
    if (typeof evaluation !== 'string') evaluations.push(evaluation);
    else this.#reject(rejections, 'manifest', null, evaluation, raw, Boolean(found?.alert.length));
  }

  /** The evaluation in a manifest, or the reason why the manifest is rejected. */
  #evaluation(raw: JsonObject, found: FoundRecords): Evaluation | string {
    const { user, assetField, note } = this.options;
    for (const [key, role] of note ? Object.entries(ROLES) : []) note?.(raw, key, role);
    const at = readTime(raw.timestamp_evaluation_end);
    if (at === null) return 'timestamp_evaluation_end is missing';
    if (at === undefined) return 'timestamp_evaluation_end is neither epoch milliseconds (13 digits) nor ISO 8601';
    const configuration = nameOf(raw.analytics_configuration_id);
    const { leaf, isConfigured, former } = readAsset(raw, found.keys, assetField);
    const asset = leaf?.text ?? configuration;
    if (asset === undefined) return 'it names neither an analytics_configuration_id nor an asset';
    if (leaf) note?.(leaf.holder, leaf.key, 'the asset');

    const rejections: Rejection[] = [];
    const records = this.#records;
    const evaluation: Evaluation = {
      user: nameOf(raw.user_id) ?? user,
      configuration: configuration ?? '',
      asset,
      at,
      startedAt: readTime(raw.timestamp_evaluation_start) ?? null,
      calculations: this.#list(found.calculation, 'calculation', rejections, (item, node) =>
        records.calculation(item, node),
      ),
      alerts: this.#list(found.alert, 'alert', rejections, (item, node) => records.alert(item, node)),
      predictions: this.#list(found.prediction, 'prediction', rejections, (item, node) =>
        records.prediction(item, node),
      ),
      rejections,
      extra: null,
    };
    for (const [kind, value] of found.misshapen)
      this.#reject(rejections, kind, null, `the ${kind}s are not a list`, value);
    for (const kind of found.cutShort)
      this.#reject(rejections, kind, null, 'the manifest says that it is cut short', '');
    evaluation.extra = this.#extra(raw, found.keys, rejections);
    const formerAssets = unique(former.flatMap((name) => name ?? configuration ?? [])).filter((name) => name !== asset);
    if (leaf && formerAssets.length > 0)
      this.results.renamed.set(evaluation, { field: leaf.path, isConfigured, formerAssets });
    this.results.assetFields.add(leaf?.path ?? '');
    this.reads.push({ evaluation, raw, recordKeys: found.keys, hasAsset: leaf !== undefined });
    return evaluation;
  }

  /** The JSON of a manifest's unknown fields. Null if there are none, or if they are too long to keep. */
  #extra(raw: JsonObject, recordKeys: Set<string>, rejections: Rejection[]): string | null {
    const unknown = Object.entries(raw).filter(([key]) => !KNOWN_FIELDS.has(key) && !recordKeys.has(key));
    if (unknown.length === 0) return null;
    const { unknownFields } = this.results;
    for (const [key] of unknown) if (unknownFields.size < MOST_UNKNOWN_FIELDS) unknownFields.add(nameOf(key) ?? '');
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
    value: unknown[],
    kind: RejectionKind,
    rejections: Rejection[],
    read: (raw: JsonObject, node: string) => T | string,
  ): T[] {
    const { flaws } = this.#records;
    const list: T[] = [];
    for (const raw of value) {
      const node = isObject(raw) ? this.#records.name(raw.node, 'node') : null;
      const record = node === null ? 'it has no node name' : read(raw as JsonObject, node);
      if (typeof record === 'string') this.#reject(rejections, kind, node, record, raw);
      else list.push(record);
      if (flaws.length === 0) continue;
      if (typeof record !== 'string') this.#reject(rejections, 'field', node, [...new Set(flaws)].join('; '), raw);
      flaws.length = 0;
    }
    return list;
  }

  #reject(
    into: Rejection[],
    kind: RejectionKind,
    node: string | null,
    reason: string,
    raw: unknown,
    hasAlerts?: boolean,
  ): void {
    if (++this.#rejected <= MOST_REJECTIONS) {
      into.push({ kind, node, reason, raw: keptJson(raw), ...(hasAlerts && { hasAlerts }) });
    } else if (!into.some((earlier) => earlier.kind === kind && earlier.raw === '')) {
      // A rejection with no node stops this evaluation from clearing any episode.
      into.push({
        kind,
        node: null,
        reason: `more than ${MOST_REJECTIONS} unreadable records in one response`,
        raw: '',
      });
    }
  }
}

export function readManifestList(manifests: unknown[], options: ManifestOptions): Results {
  const reader = new ManifestReader(options);
  for (const manifest of manifests) reader.read(manifest);
  return { ...reader.results, collisions: findCollisions(reader.reads) };
}

/** Like readManifestList, but yields to the event loop, so that Slack is answered while a large reply is read. */
export async function readManifestsInTurns(manifests: unknown[], options: ManifestOptions): Promise<Results> {
  const reader = new ManifestReader(options);
  for (const manifest of manifests) {
    if (shouldLetOthersRun()) await letOthersRun();
    reader.read(manifest);
  }
  return { ...reader.results, collisions: findCollisions(reader.reads) };
}

/** Reads a parsed response. `user` stands in where a manifest does not name its own. */
export function readManifests(body: unknown, user: string): Results {
  return readManifestList(unwrapManifests(body), { user });
}

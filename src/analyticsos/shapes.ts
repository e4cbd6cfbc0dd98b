import { isObject, type JsonObject, type Note } from './json.js';
import { saysMoreIsLeft } from './paging.js';
import { POINTS_FIELD } from './records.js';

/** Finds a manifest's records by their shape, at any depth, since only two of the keys that hold them are documented. */

export type RecordKind = 'calculation' | 'alert' | 'prediction';

export interface Found extends Record<RecordKind, unknown[]> {
  /** What its key says is records, and is not. */
  misshapen: [RecordKind, unknown][];
  /** The kinds of which it says that it holds only some. */
  cutShort: Set<RecordKind>;
  /** The manifest's own fields that hold any of these. */
  keys: Set<string>;
}

/** Where a value lies: the kind that the keys above it name, and the node that they belong to. */
interface Place {
  kind: RecordKind | undefined;
  node: unknown;
}

function kindNamedBy(key: string, value: unknown): RecordKind | undefined {
  if (key === 'cdf_results') return 'calculation';
  if (key === 'mofn_alerts') return 'alert';
  const isList = Array.isArray(value) || value === null;
  return key === 'predictions' || (isList && /predict/i.test(key)) ? 'prediction' : undefined;
}

/** Each mark is a result, so that a rule or a threshold in a copy of the configuration is not taken for one that fired. */
function kindOf(value: JsonObject): RecordKind | undefined {
  if (POINTS_FIELD in value) return 'prediction';
  if ('result_percentage' in value) return 'alert';
  return 'result_50' in value ? 'calculation' : undefined;
}

const isNested = (value: unknown): value is object => typeof value === 'object' && value !== null;
const isEmpty = (value: unknown): boolean =>
  value === null || (isNested(value) && Object.values(value).every((part) => !part || isEmpty(part)));

class Search {
  readonly found: Found = {
    calculation: [],
    alert: [],
    prediction: [],
    misshapen: [],
    cutShort: new Set(),
    keys: new Set(),
  };
  #count = 0;

  constructor(private readonly note: Note | undefined) {}

  manifest(raw: JsonObject): void {
    for (const key in raw) {
      const value = raw[key];
      const isUndocumented = Array.isArray(value) && value.some((item) => isObject(item) && 'threshold_type' in item);
      const kind = kindNamedBy(key, value) ?? (isUndocumented ? 'prediction' : undefined);
      const holdsRecords = this.#field(raw, key, { kind, node: undefined });
      if (kind && !holdsRecords && value !== undefined && !isEmpty(value)) this.found.misshapen.push([kind, value]);
      if (kind) this.note?.(raw, key, `${kind}s`);
      if (kind || holdsRecords) this.found.keys.add(key);
    }
  }

  /** Returns whether it found any record. */
  #field(holder: JsonObject, key: string, place: Place): boolean {
    const [value, before] = [holder[key], this.#count];
    if (saysMoreIsLeft(key, value) || (place.kind && key === 'next' && value))
      this.found.cutShort.add(place.kind ?? 'alert');
    if (!isNested(value)) return false;
    const node = place.node ?? (place.kind && isObject(value) && kindOf(value) ? key : undefined);
    const kind = this.#value(value, { ...place, node }, Array.isArray(value));
    if (kind) this.note?.(holder, key, `${kind}s`);
    return this.#count > before;
  }

  /** In a list whose key names a kind, whatever wraps no record is taken for one, to be read or rejected. */
  #value(value: unknown, place: Place, isListed: boolean): RecordKind | undefined {
    if (Array.isArray(value)) return value.map((item) => this.#value(item, place, true)).find(Boolean);
    const shape = isObject(value) ? kindOf(value) : undefined;
    const before = this.#count;
    if (isObject(value)) this.#parts(value, shape, place);
    const isWrapper = this.#count > before || (isObject(value) && !('node' in value) && isEmptyWrapper(value));
    const kind = shape ?? (isListed && !isWrapper ? place.kind : undefined);
    if (!kind) return undefined;
    const lacksNode = isObject(value) && value.node === undefined && place.node !== undefined;
    this.found[kind].push(lacksNode ? { ...value, node: place.node } : value);
    this.#count++;
    return kind;
  }

  #parts(value: JsonObject, shape: RecordKind | undefined, place: Place): void {
    const isRecord = shape !== undefined || 'node' in value;
    for (const key in value) {
      const part = value[key];
      if (key === POINTS_FIELD || (isRecord && !isNested(part))) continue;
      // Only the documented keys are trusted below the top, where a copy of the configuration may use the others.
      const named = key === 'cdf_results' || key === 'mofn_alerts' ? kindNamedBy(key, part) : undefined;
      const isWrapped = !isRecord && !Array.isArray(part) ? place.kind : undefined;
      const holdsSuch = !isRecord && Array.isArray(part) && part.some((item) => isObject(item) && 'node' in item);
      const kind = named ?? isWrapped ?? (holdsSuch ? place.kind : undefined);
      const isByNode = place.kind && !isRecord && Array.isArray(part) && /\s/.test(key);
      this.#field(value, key, { kind, node: value.node ?? place.node ?? (isByNode ? key : undefined) });
    }
  }
}

function isEmptyWrapper(value: JsonObject): boolean {
  return Object.values(value).some(Array.isArray) && isEmpty(value);
}

export function findRecords(manifest: JsonObject, note?: Note): Found {
  const search = new Search(note);
  search.manifest(manifest);
  return search.found;
}

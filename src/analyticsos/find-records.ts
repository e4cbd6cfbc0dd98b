import { isObject, type JsonObject, type NoteFieldRole } from './json.js';
import { saysMoreIsLeft } from './pagination.js';
import { POINTS_FIELD } from './records.js';

/**
 * Finds a manifest's records by their fields, at any depth, since only two of the keys that hold them are documented.
 * Anything listed in `cdf_results` or `mofn_alerts` is also a record. A record with no node takes its parent's.
 */

type RecordKind = 'calculation' | 'alert' | 'prediction';

export interface FoundRecords extends Record<RecordKind, unknown[]> {
  /** Values whose key names a kind of record, but which hold none. */
  misshapen: [RecordKind, unknown][];
  /** The kinds of record that the manifest says are cut short. */
  cutShort: Set<RecordKind>;
  /** The manifest's top-level keys that hold records, or are named for them. */
  keys: Set<string>;
}

/** What a value inherits from its parents: the kind of record that their keys name, and their node. */
interface Inherited {
  kind: RecordKind | undefined;
  node: unknown;
}

function kindNamedBy(key: string, value: unknown): RecordKind | undefined {
  if (key === 'cdf_results') return 'calculation';
  if (key === 'mofn_alerts') return 'alert';
  const isList = Array.isArray(value) || value === null;
  return key === 'predictions' || (isList && /predict/i.test(key)) ? 'prediction' : undefined;
}

/** Goes only by result fields, so that a rule or threshold in a copy of the configuration is not taken for a record. */
function kindOf(value: JsonObject): RecordKind | undefined {
  if (POINTS_FIELD in value) return 'prediction';
  if ('result_percentage' in value) return 'alert';
  return 'result_50' in value ? 'calculation' : undefined;
}

const isNested = (value: unknown): value is object => typeof value === 'object' && value !== null;
const isEmpty = (value: unknown): boolean =>
  value === null || (isNested(value) && Object.values(value).every((part) => !part || isEmpty(part)));

class RecordSearch {
  readonly found: FoundRecords = {
    calculation: [],
    alert: [],
    prediction: [],
    misshapen: [],
    cutShort: new Set(),
    keys: new Set(),
  };
  #count = 0;

  constructor(private readonly note: NoteFieldRole | undefined) {}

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

  /** Searches one field. Returns whether it held any record. */
  #field(holder: JsonObject, key: string, inherited: Inherited): boolean {
    const [value, before] = [holder[key], this.#count];
    if (saysMoreIsLeft(key, value) || (inherited.kind && key === 'next' && value))
      this.found.cutShort.add(inherited.kind ?? 'alert');
    if (!isNested(value)) return false;
    const node = inherited.node ?? (inherited.kind && isObject(value) && kindOf(value) ? key : undefined);
    const kind = this.#value(value, { ...inherited, node }, Array.isArray(value));
    if (kind) this.note?.(holder, key, `${kind}s`);
    return this.#count > before;
  }

  /**
   * Searches a value. In a list whose key names a kind, any item that is not a wrapper counts as a record of that kind,
   * so that a malformed record is rejected rather than ignored.
   */
  #value(value: unknown, inherited: Inherited, isListed: boolean): RecordKind | undefined {
    if (Array.isArray(value)) return value.map((item) => this.#value(item, inherited, true)).find(Boolean);
    const shape = isObject(value) ? kindOf(value) : undefined;
    const before = this.#count;
    if (isObject(value)) this.#parts(value, shape, inherited);
    const isWrapper = this.#count > before || (isObject(value) && !('node' in value) && isEmptyWrapper(value));
    const kind = shape ?? (isListed && !isWrapper ? inherited.kind : undefined);
    if (!kind) return undefined;
    const lacksNode = isObject(value) && value.node === undefined && inherited.node !== undefined;
    this.found[kind].push(lacksNode ? { ...value, node: inherited.node } : value);
    this.#count++;
    return kind;
  }

  #parts(value: JsonObject, shape: RecordKind | undefined, inherited: Inherited): void {
    const isRecord = shape !== undefined || 'node' in value;
    for (const key in value) {
      const part = value[key];
      if (key === POINTS_FIELD || (isRecord && !isNested(part))) continue;
      // Below the top level only the documented keys name a kind, since a copy of the configuration may use the others.
      const named = key === 'cdf_results' || key === 'mofn_alerts' ? kindNamedBy(key, part) : undefined;
      const isWrapped = !isRecord && !Array.isArray(part) ? inherited.kind : undefined;
      const holdsNodes = !isRecord && Array.isArray(part) && part.some((item) => isObject(item) && 'node' in item);
      const kind = named ?? isWrapped ?? (holdsNodes ? inherited.kind : undefined);
      const isByNode = inherited.kind && !isRecord && Array.isArray(part) && /\s/.test(key);
      this.#field(value, key, { kind, node: value.node ?? inherited.node ?? (isByNode ? key : undefined) });
    }
  }
}

function isEmptyWrapper(value: JsonObject): boolean {
  return Object.values(value).some(Array.isArray) && isEmpty(value);
}

export function findRecords(manifest: JsonObject, note?: NoteFieldRole): FoundRecords {
  const search = new RecordSearch(note);
  search.manifest(manifest);
  return search.found;
}

import { groupBy, unique } from '../runtime/collections.js';
import { clip } from '../text/clip.js';
import { leavesOf } from './assets.js';
import type { JsonObject } from './json.js';
import type { Collision, Evaluation } from './results.js';

/**
 * Finds collisions: manifests of different machines that were read as one source's. There are three signs:
 * - Manifests with the same time give one node two different medians.
 * - Manifests with the same time differ in a field that names a machine.
 * - The manifests name no asset, and a field that names a machine alternates between values.
 */

/** An evaluation, with the manifest that it was read from. */
export interface ParsedManifest {
  evaluation: Evaluation;
  raw: JsonObject;
  recordKeys: Set<string>;
  hasAsset: boolean;
}

const NAMES_A_MACHINE = /asset|machine|equipment|device|motor|pump|instance|serial|\btag|_tag|\bunit(?!s)/i;
const NAMES_A_TIME = /time|date|_at$|[a-z]At$|duration/i;
const MOST_FIELDS = 5;

/** Each field's values, in the manifests' order. */
function valuesIn(manifests: ParsedManifest[]): Map<string, string[]> {
  const leaves = groupBy(
    manifests.flatMap(({ raw, recordKeys }) => leavesOf(raw, recordKeys)),
    ({ path }) => path,
  );
  return new Map([...leaves].map(([path, some]) => [path, some.map(({ text }) => text)]));
}

/** Whether manifests give a node two medians. An evaluation that is split or sent twice never does. */
function haveConflictingMedians(manifests: ParsedManifest[]): boolean {
  const medians = new Map<string, number | null>();
  return manifests.some(({ evaluation: { calculations } }) => {
    const differs = calculations.some(({ node, p50 }) => medians.has(node) && medians.get(node) !== p50);
    for (const { node, p50 } of calculations) medians.set(node, p50);
    return differs;
  });
}

function differingFields(manifests: ParsedManifest[]): string[] {
  const paths = [...valuesIn(manifests)].filter(
    ([path, values]) => unique(values).length > 1 && !NAMES_A_TIME.test(path),
  );
  return paths.map(([path]) => path);
}

/** The fields that name a machine and go back to an earlier value. Replacing a machine changes the value only once. */
function alternatingFields(manifests: ParsedManifest[]): string[] {
  const revisitsAValue = (values: string[]): boolean =>
    values.filter((value, index) => value !== values[index - 1]).length > unique(values).length;
  const inOrder = manifests.toSorted((a, b) => a.evaluation.at - b.evaluation.at);
  const identifiesAMachine = (path: string): boolean =>
    NAMES_A_MACHINE.test(path) &&
    /(id|name|tag|serial|number|code|machine|equipment|device|motor|pump|unit)$/i.test(path);
  return [...valuesIn(inOrder)].flatMap(([path, values]) =>
    identifiesAMachine(path) && revisitsAValue(values) ? path : [],
  );
}

/** The fields that tell one source's machines apart, which may be none. Undefined if there is no collision. */
function collisionIn(manifests: ParsedManifest[]): string[] | undefined {
  const together = [...groupBy(manifests, ({ evaluation }) => evaluation.at).values()].filter(
    ({ length }) => length > 1,
  );
  const contradicting = together.find(haveConflictingMedians);
  if (contradicting) return differingFields(contradicting);
  const atOnce = together.flatMap(differingFields).filter((path) => NAMES_A_MACHINE.test(path));
  const fields = unique([...atOnce, ...(manifests[0]?.hasAsset ? [] : alternatingFields(manifests))]);
  return fields.length > 0 ? fields : undefined;
}

export function findCollisions(manifests: ParsedManifest[]): Collision[] {
  const bySource = groupBy(
    manifests,
    ({ evaluation: { user, configuration, asset } }) => `${user}\0${configuration}\0${asset}`,
  );
  return [...bySource.values()].flatMap((own) => {
    const fields = own.length > 1 ? collisionIn(own) : undefined;
    const likeliest = fields?.sort((a, b) => Number(NAMES_A_MACHINE.test(b)) - Number(NAMES_A_MACHINE.test(a)));
    return likeliest ? { source: (own[0] as ParsedManifest).evaluation, fields: likeliest.slice(0, MOST_FIELDS) } : [];
  });
}

export function collisionAdvice(fields: string[]): string {
  const [likeliest] = fields.map((field) => clip(field, 100));
  const fix = likeliest
    ? `They differ in ${fields.map((field) => clip(field, 100)).join(', ')}. Set AOS_ASSET_FIELD to the one that names the machine, as in AOS_ASSET_FIELD=${likeliest}, and restart.`
    : 'No field tells them apart, so AOS_ASSET_FIELD cannot help: ask Lone Star to name the asset in each manifest.';
  return `Manifests that differ are being taken for one asset's. ${fix}`;
}

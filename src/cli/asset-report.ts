import { columnFlag, FIELDS, isOwnHeader } from '../insight/asset-columns.js';
import type { AssetFile, LineProblem } from '../insight/asset-file.js';
import { unique } from '../runtime/collections.js';
import { clip, listSome } from '../text/clip.js';
import { compareNames } from '../text/names.js';
import { formatCount, plural } from '../text/numbers.js';
import type { ImportPlan, UnknownAsset } from './asset-changes.js';

/** What `aos-bot assets import` prints. Only the list of changes grows with the file. */

const MOST_PROBLEMS = 30;
const MOST_EXAMPLES = 5;

const presentLines = (lines: (string | false)[]): string[] => lines.filter((line) => line !== false);
const examples = (items: string[]): string => listSome(items, MOST_EXAMPLES);
const byLine = ([a]: LineProblem, [b]: LineProblem): number => a - b;

function columnLines({ sheet, columns: { labels, read, leftOut } }: AssetFile): string[] {
  const used = [...read].map(([field, column]) => ({ field, label: clip(labels[column] ?? '', 60) }));
  const unused = leftOut.map(({ field, label }) => ({ field, label: clip(label, 60) }));
  const names = unused.map(({ label }) => label);
  const flags = unused.flatMap(({ field, label }) => (field && !read.has(field) ? columnFlag(field, label) : []));
  return presentLines([
    sheet !== undefined && `Sheet read: ${sheet}.`,
    used.some(({ field, label }) => !isOwnHeader(field, label)) &&
      `Columns read: ${used.map(({ field, label }) => `${label} as ${field}`).join(', ')}.`,
    names.length > 0 && `Columns left out: ${listSome(names, 40)}.`,
    names.length > 0 && `To read one, add ${flags.length > 0 ? examples(flags) : '--column FIELD=HEADER'}.`,
  ]);
}

function scaleLine({ scale }: AssetFile): string | false {
  const mappings = [...scale]
    .filter(([text, priority]) => text.toLowerCase() !== priority)
    .map(([text, priority]) => `${clip(text, 30)} as ${priority ?? 'default'}`)
    .sort(compareNames);
  return (
    mappings.length > 0 &&
    `Priorities read: ${listSome(mappings, 20)}. If your scale differs, state it with --priority VALUE=LEVEL.`
  );
}

function unknownProblem({ line, asset, like }: UnknownAsset): LineProblem {
  if (asset === '') return [line, 'it has no asset'];
  return [line, `no results have come from "${clip(asset, 60)}"${like ? `; did you mean ${like}?` : ''}`];
}

/** Sorts first the rows whose ID looks like a typo of a known one. */
const typosFirst = (unknown: UnknownAsset[]): UnknownAsset[] =>
  unknown.toSorted((a, b) => Number(!a.like) - Number(!b.like));

/** Why the file cannot be imported, if it cannot. */
export function whyNotImportable(
  path: string,
  file: AssetFile,
  plan: ImportPlan,
  ids: string[],
  skipUnknown: boolean,
): string | null {
  const isAllUnknown = plan.known === 0 && plan.unknown.length > 0;
  const unknown = skipUnknown && !isAllUnknown ? [] : plan.unknown;
  if (plan.problems.length + unknown.length === 0) return null;
  const shown = [
    ...plan.problems.toSorted(byLine).slice(0, MOST_PROBLEMS),
    ...typosFirst(unknown).slice(0, MOST_EXAMPLES).map(unknownProblem),
  ];
  const more = plan.problems.length + unknown.length - shown.length;
  const knownIds = ids.length > 0 ? `Their IDs include ${examples(ids)}.` : 'Run "aos-bot sync" first.';
  return presentLines([
    ...columnLines(file),
    `Nothing was changed. Fix these in ${path}, and import it again:`,
    ...shown.sort(byLine).map(([line, problem]) => `  line ${line}: ${problem}`),
    more > 0 && `  and ${formatCount(more)} more`,
    unknown.length > 0 &&
      !skipUnknown &&
      `To pass over the ${plural(unknown.length, 'row')} with no asset that has sent results, add --skip-unknown.`,
    isAllUnknown &&
      `No row was matched to the ${plural(ids.length, 'asset')} with results. ${knownIds} If another column has the IDs, add --column asset=HEADER.`,
  ]).join('\n');
}

export function changeLines({ changes }: ImportPlan): string[] {
  const show = (value: string | null): string => (value === null ? '(none)' : `"${value}"`);
  return changes.flatMap(({ before, after }) =>
    FIELDS.filter((field) => before[field] !== after[field]).map(
      (field) => `  ${after.asset}: ${field} ${show(before[field])} → ${show(after[field])}`,
    ),
  );
}

const MOST_EFFECTS = 10;

export function summaryLines(
  path: string,
  file: AssetFile,
  { known, changes, unknown, respelt, refitted }: ImportPlan,
  { isEncodingGuessed, effects }: { isEncodingGuessed: boolean; effects: string[] },
): string[] {
  const accented = unique(changes.flatMap(({ after }) => [after.name ?? '', after.area ?? ''])).filter((label) =>
    /\P{ASCII}/u.test(label.replaceAll('…', '')),
  );
  const cleared = changes.flatMap(({ before, after }) =>
    FIELDS.filter((field) => before[field] !== null && after[field] === null).map(
      (field) => `the ${field} of ${after.asset}`,
    ),
  );
  const skipped = typosFirst(unknown).map(({ line, asset, like }) =>
    asset === '' ? `line ${line}` : `${clip(asset, 60)}${like ? ` (did you mean ${like}?)` : ''}`,
  );
  const matches = respelt.map(({ written, asset }) => `${clip(written, 60)} as ${asset}`);
  const names = refitted.map(({ name }) => `"${name}"`);
  return presentLines([
    `${path}: ${plural(known, 'asset')} read, ${changes.length} changed.`,
    skipped.length > 0 &&
      `Skipped ${plural(skipped.length, 'row')} with no asset that has sent results: ${examples(skipped)}.`,
    isEncodingGuessed &&
      accented.length > 0 &&
      `It was read as Windows-1252. If these look wrong, save it as CSV UTF-8: ${examples(accented)}.`,
    ...columnLines(file),
    scaleLine(file),
    matches.length > 0 && `IDs matched apart from case or leading zeros: ${examples(matches)}.`,
    names.length > 0 && `Descriptions shortened, or told apart by their ID: ${examples(names)}.`,
    cleared.length > 0 && `Cleared: ${examples(cleared)}.`,
    ...effects.slice(0, MOST_EFFECTS),
    effects.length > MOST_EFFECTS && `And ${effects.length - MOST_EFFECTS} more such changes.`,
  ]);
}

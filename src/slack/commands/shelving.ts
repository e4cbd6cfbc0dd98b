import { endShelf, shelve as shelveScope } from '../../alarms/shelves.js';
import { LONGEST_SHELF_MS, nodesUnder, type Shelf, type ShelfScope } from '../../episodes/shelving.js';
import { groupBy, idsOf } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { nodeIndex } from '../../store/nodes.js';
import { standingShelves } from '../../store/shelves.js';
import type { Node } from '../../store/tables/results.table.js';
import { clip, listSome } from '../../text/clip.js';
import { parseDuration, readDuration } from '../../text/durations.js';
import type { NameIndex } from '../../text/name-index.js';
import { matcher, matchNarrowly, squash } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { formatTime } from '../../text/times.js';
import { buttonRow, footnote, header, paragraph, say } from '../messages/blocks.js';
import { askButton } from '../messages/buttons.js';
import { shortAsset, shortName } from '../messages/episode-words.js';
import { LONGEST_REASON } from '../messages/modals.js';
import { shelfLine, shelfName } from '../messages/shelf.js';
import type { Command } from './command.js';
import { readTagged, unquote, wordsIn } from './command-text.js';
import { pageOf } from './paging.js';
import { selectAmong } from './selection.js';

const SHELVES_A_PAGE = 10;
const ASSETS_LISTED = 20;
const NODES_LISTED = 30;

/** Where the first amount of time at `start` ends: "4h" is one word, and "4 hours" two. */
function endOfAmount(words: string[], start: number): number | undefined {
  return [start + 1, start + 2].find(
    (end) => end <= words.length && readDuration(words.slice(start, end).join(' ')) !== null,
  );
}

/** "1h 30m" is one duration. In "4h 2 days of work" the second amount is no smaller, and so begins the reason. */
function endOfDuration(words: string[], start: number, end: number): number {
  const next = endOfAmount(words, end);
  const sizeOf = (from: number, to: number): number => readDuration(words.slice(from, to).join(' ')) ?? 0;
  const goesOn = next !== undefined && sizeOf(end, next) > 0 && sizeOf(end, next) < sizeOf(start, end);
  return goesOn ? endOfDuration(words, end, next) : end;
}

/** Reads "NAME DURATION [reason]". In "Pump 2 4h" or "Motor 3 H 4h", what belongs to a real name stays in it. */
function readShelving(args: string, nodes: Node[]): { name: string; durationMs: number; reason: string } {
  const words = wordsIn(args);
  const splits = words.flatMap((_, start) => {
    const end = start > 0 ? endOfAmount(words, start) : undefined;
    return end === undefined ? [] : [{ start, end }];
  });
  const isInName = (end: number): boolean =>
    nodes.some(matcher({ pattern: words.slice(0, end).join(' '), fit: 'phrase' }));
  const split = splits.slice(0, 5).find(({ end }) => !isInName(end)) ?? splits[0];
  if (!split) {
    throw new UserError('Give a name and a duration such as 30m, 4h or 7d, as in: /aos shelve Pump B 4h bearing swap');
  }
  const end = endOfDuration(words, split.start, split.end);
  return {
    name: words.slice(0, split.start).join(' '),
    durationMs: parseDuration(words.slice(split.start, end).join(' '), LONGEST_SHELF_MS),
    reason: clip(words.slice(end).join(' '), LONGEST_REASON),
  };
}

/** The nodes that a name silences, and whether it named each one's whole asset. */
function narrowSelection(typed: string, index: NameIndex<Node>): ReturnType<typeof matchNarrowly<Node>> {
  const name = unquote(typed);
  return readTagged('id', name) === undefined
    ? matchNarrowly(name, index.nodes)
    : { ...selectAmong(index, name), isWholeAsset: () => false };
}

function scopeNamed(typed: string, index: NameIndex<Node>): ShelfScope {
  const { pattern, fit } = selectAmong(index, typed);
  const scope = { pattern, fit, node_id: null, rule_key: null };
  if (pattern === '*') return { ...scope, covers: null };
  const { nodes, isWholeAsset } = narrowSelection(typed, index);
  const assets = new Map(
    nodes.filter(isWholeAsset).map(({ user_id: user, asset }) => [`${user}\0${asset}`, { user, asset }]),
  );
  return {
    ...scope,
    covers: { assets: [...assets.values()], nodes: idsOf(nodes.filter((node) => !isWholeAsset(node))) },
  };
}

/** A shelf covers exactly what this lists. */
function coverageLines(scope: ShelfScope, index: NameIndex<Node>): string[] {
  const nodes = nodesUnder(scope, index.nodes);
  if (scope.covers === null)
    return [`It covers the whole plant: ${plural(nodes.length, 'node')} now, and any that appear.`];
  const chosen = new Set(scope.covers.nodes);
  const lines = [
    ...groupBy(nodes, ({ user_id, asset }) => `${shortAsset(asset)}${user_id && ` (user ${shortAsset(user_id)})`}`),
  ].map(([asset, own]) => {
    const names = listSome(
      own.map(({ name }) => clip(name, 60)),
      NODES_LISTED,
    );
    return own.some(({ id }) => chosen.has(id))
      ? `${asset}: only ${names}`
      : `${asset}: every node (${names}), and any that appear on it`;
  });
  const more = lines.length - ASSETS_LISTED;
  return [
    `It covers ${plural(nodes.length, 'node')} on ${plural(lines.length, 'asset')}:`,
    ...lines.slice(0, ASSETS_LISTED).map((line) => `• ${clip(line, 400)}`),
    ...(more > 0 ? [`And ${plural(more, 'more asset')}: /aos nodes ${shortName(scope.pattern)} lists them.`] : []),
  ];
}

export const shelve: Command = {
  name: 'shelve',
  usage: 'NAME DURATION [reason]',
  summary: 'Hold back what matches, for 30 days at most',
  access: 'change',
  async run(context, args) {
    const index = await nodeIndex(context.db);
    const { name, durationMs, reason } = readShelving(args, index.nodes);
    const scope = scopeNamed(name, index);
    const shelf = await write(context.db, (trx) =>
      shelveScope(trx, context.workspace, context, scope, durationMs, reason),
    );
    return say(
      `Shelved ${shortName(scope.pattern)} until ${formatTime(shelf.until, context)}.`,
      ...coverageLines(scope, index),
    );
  },
};

/** The shelves that go by this name, or that cover nothing but nodes which it matches. */
function shelvesNamed(name: string, shelves: Shelf[], index: NameIndex<Node>): Shelf[] {
  const id = readTagged('shelf', name);
  if (id !== undefined) return shelves.filter((shelf) => shelf.id === id);
  const named = new Set(narrowSelection(name, index).nodes);
  return shelves.filter((shelf) => {
    const covered = nodesUnder(shelf, index.nodes);
    return squash(shelf.pattern) === squash(name) || (covered.length > 0 && covered.every((node) => named.has(node)));
  });
}

export const unshelve: Command = {
  name: 'unshelve',
  usage: 'NAME',
  summary: 'End a shelf early',
  access: 'change',
  run: (context, args) =>
    write(context.db, async (trx) => {
      const shelves = await standingShelves(trx);
      const index = await nodeIndex(trx);
      const ending = shelvesNamed(unquote(args), shelves, index);
      if (ending.length === 0) {
        const standing =
          shelves.length > 0 ? `These are shelved: ${listSome(shelves.map(shelfName), 10)}.` : 'Nothing is shelved.';
        throw new UserError(`There is no such shelf, or it has already ended. ${standing}`);
      }
      for (const shelf of ending) await endShelf(trx, context.workspace, context.now, shelf, context.user);
      const freed = ending.flatMap((shelf) => nodesUnder(shelf, index.nodes));
      const others = shelves.filter((shelf) => !ending.includes(shelf) && nodesUnder(shelf, freed).length > 0);
      return say(
        `Unshelved ${listSome(ending.map(shelfName), 10)}.`,
        others.length > 0 && `Some of it is still under another shelf: ${listSome(others.map(shelfName), 10)}.`,
      );
    }),
};

export const shelved: Command = {
  name: 'shelved',
  usage: '',
  summary: 'What is shelved, and until when',
  access: 'read',
  async run(context) {
    const shelves = await standingShelves(context.db);
    const { items, hasMore, label } = pageOf(context, shelves, SHELVES_A_PAGE);
    return {
      text: 'Shelves',
      blocks: [
        header(`${plural(shelves.length, 'shelf', 'shelves')}${label}`),
        ...items.flatMap((shelf) => [
          paragraph(shelfLine(shelf, context)),
          ...buttonRow(askButton('Unshelve', `unshelve shelf:${shelf.id}`)),
        ]),
        ...(shelves.length === 0 ? [footnote('Nothing is shelved.')] : []),
      ],
      hasMore,
      data: {
        shelves: items.map(({ pattern, reason, user_id, until }) => ({ pattern, reason, user: user_id, until })),
      },
    };
  },
};

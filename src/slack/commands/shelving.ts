import { endShelf, shelve as shelveScope } from '../../alarms/shelves.js';
import { nodesUnder, type Shelf, type ShelfScope, scopeOfEpisode } from '../../episodes/shelving.js';
import { assetOf, shortAsset, shortName } from '../../insight/episode-words.js';
import { groupBy, idsOf } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { nodeIndex } from '../../store/nodes.js';
import { unendedShelves } from '../../store/shelves.js';
import type { Node } from '../../store/tables/results.table.js';
import { clip, listSome } from '../../text/clip.js';
import type { NameIndex } from '../../text/name-index.js';
import { matchNarrowly, squash } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { footnote, header, paragraph, say } from '../messages/blocks.js';
import { shelfLine, shelfName, shelfTimes, unshelveButton } from '../messages/shelf.js';
import type { Command } from './command.js';
import { readTagged, unquote } from './command-text.js';
import { episodeByNumber } from './episode-number.js';
import { pageOf } from './paging.js';
import { narrowSelection, selectAmong } from './selection.js';
import { readShelving } from './shelf-text.js';

const SHELVES_A_PAGE = 10;
const ASSETS_LISTED = 20;
const NODES_LISTED = 30;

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
    ...groupBy(nodes, (node) => `${assetOf(node)}${node.user_id && ` (user ${shortAsset(node.user_id)})`}`),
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
  aliases: ['mute', 'silence', 'snooze'],
  usage: 'NAME [from TIME] DURATION|until TIME [reason]',
  summary: 'Hold back what matches, for 30 days at most',
  access: 'change',
  async run(context, args) {
    const index = await nodeIndex(context.db);
    const { name, ...terms } = readShelving(args, index.nodes, context);
    const episode = await episodeByNumber(context.db, name, index);
    const scope = episode ? scopeOfEpisode(episode) : scopeNamed(name, index);
    const shelf = await write(context.db, (trx) => shelveScope(trx, context.workspace, context, scope, terms));
    return say(
      `${shelf.starts_at ? 'Planned a shelf on' : 'Shelved'} ${shortName(scope.pattern)} ${shelfTimes(shelf, context)}.`,
      ...(episode ? [`It covers only the rule of episode ${episode.id}, on that node.`] : coverageLines(scope, index)),
    );
  },
};

/** The shelves that go by this name, or that cover nothing but nodes which it matches. */
function shelvesNamed(name: string, shelves: Shelf[], index: NameIndex<Node>): Shelf[] {
  const id = readTagged('shelf', name);
  if (id !== undefined) return shelves.filter((shelf) => shelf.id === id);
  const named = new Set(
    readTagged('id', name) === undefined ? matchNarrowly(name, index.nodes).nodes : selectAmong(index, name).nodes,
  );
  const found = shelves.filter((shelf) => {
    const covered = nodesUnder(shelf, index.nodes);
    return squash(shelf.pattern) === squash(name) || (covered.length > 0 && covered.every((node) => named.has(node)));
  });
  // Ending today's shelf must not cancel Saturday's.
  const standing = found.filter(({ starts_at }) => starts_at === null);
  return standing.length > 0 ? standing : found;
}

export const unshelve: Command = {
  name: 'unshelve',
  aliases: ['unmute', 'unsilence', 'unsnooze'],
  usage: 'NAME',
  summary: 'End a shelf early, or cancel a planned one',
  access: 'change',
  run: (context, args) =>
    write(context.db, async (trx) => {
      const shelves = await unendedShelves(trx);
      const index = await nodeIndex(trx);
      const episode = await episodeByNumber(trx, args, index);
      const ending = episode
        ? shelves.filter(({ node_id, rule_key }) => node_id === episode.node_id && rule_key === episode.rule_key)
        : shelvesNamed(unquote(args), shelves, index);
      if (ending.length === 0) {
        const standing =
          shelves.length > 0 ? `These are shelved: ${listSome(shelves.map(shelfName), 10)}.` : 'Nothing is shelved.';
        throw new UserError(`There is no such shelf, or it has already ended. ${standing}`);
      }
      for (const shelf of ending) await endShelf(trx, context.workspace, context.now, shelf, context.user);
      const freed = ending.flatMap((shelf) => nodesUnder(shelf, index.nodes));
      const others = shelves.filter(
        (shelf) => !ending.includes(shelf) && !shelf.starts_at && nodesUnder(shelf, freed).length > 0,
      );
      return say(
        `${ending[0]?.starts_at ? 'Cancelled the planned shelf on' : 'Unshelved'} ${listSome(ending.map(shelfName), 10)}.`,
        others.length > 0 && `Some of it is still under another shelf: ${listSome(others.map(shelfName), 10)}.`,
      );
    }),
};

export const shelved: Command = {
  name: 'shelved',
  aliases: ['muted', 'shelves'],
  usage: '',
  summary: 'What is shelved, and until when',
  access: 'read',
  async run(context) {
    const shelves = await unendedShelves(context.db);
    const { items, hasMore, label } = pageOf(context, shelves, SHELVES_A_PAGE);
    return {
      text: 'Shelves',
      blocks: [
        header(`${plural(shelves.length, 'shelf', 'shelves')}${label}`),
        ...items.flatMap((shelf) => [paragraph(shelfLine(shelf, context)), ...unshelveButton(shelf)]),
        ...(shelves.length === 0 ? [footnote('Nothing is shelved.')] : []),
      ],
      hasMore,
      data: {
        shelves: items.map(({ pattern, reason, user_id, starts_at, until }) => ({
          pattern,
          reason,
          user: user_id,
          startsAt: starts_at,
          until,
        })),
      },
    };
  },
};

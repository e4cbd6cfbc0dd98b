import { endShelf, liftFromShelf } from '../../alarms/actions/shelves.js';
import { nodesUnder, type Places, type Shelf, scopeWithout, touchesNode } from '../../episodes/shelving.js';
import { repeatWords } from '../../insight/repeat-words.js';
import { write } from '../../store/database.js';
import { unendedShelves } from '../../store/shelves.js';
import type { Node } from '../../store/tables/results.table.js';
import { listSome } from '../../text/clip.js';
import { squash } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { readChange } from '../grammar/change.js';
import { Doubt } from '../grammar/doubt.js';
import { plantFor } from '../grammar/plant.js';
import type { Target } from '../grammar/targets.js';
import { footnote, header, paragraph, say } from '../messages/blocks.js';
import { shelfLine, shelfName, shelfTimes, unshelveButton } from '../messages/shelf.js';
import type { Command } from './command.js';
import { readTagged } from './command-text.js';
import { pageOf } from './pagination.js';
import { questionHandler } from './questions.js';
import { placesOf, scopeOfNames } from './shelf-scopes.js';

const SHELVES_A_PAGE = 10;
const MOST_OPTIONS = 5;

/** What `unshelve` does to one shelf. */
interface Lift {
  shelf: Shelf;
  /** Set if the shelf covers more than was named: what is unshelved, and the shelf that remains. */
  partly?: { freed: Places; rest: Shelf };
}

/**
 * The shelves to lift for a target. An episode's own shelf is preferred to a wider one, and a shelf in force to a
 * planned one, so that ending today's shelf does not cancel Saturday's.
 */
function shelvesOver(target: Target, shelves: Shelf[]): Shelf[] {
  const { episode, pattern, nodes } = target;
  const over = shelves.filter(
    (shelf) =>
      (episode === undefined || (shelf.rule_key ?? episode.rule_key) === episode.rule_key) &&
      (pattern === '*' ||
        nodesUnder(shelf, nodes).length > 0 ||
        (!episode && squash(shelf.pattern) === squash(pattern))),
  );
  const standing = over.filter(({ starts_at }) => starts_at === null);
  const own = standing.filter(({ rule_key }) => episode !== undefined && rule_key !== null);
  return [own, standing].find(({ length }) => length > 0) ?? over;
}

/** The targets, with only those of their nodes that pass. A machine stays whole only if `isWhole` says so. */
function filterTargets(targets: Target[], passes: (node: Node) => boolean, isWhole: (node: Node) => boolean): Target[] {
  return targets
    .map((target) => ({
      ...target,
      nodes: target.nodes.filter(passes),
      isWholeAsset: (node: Node) => target.isWholeAsset(node) && isWhole(node),
    }))
    .filter(({ nodes }) => nodes.length > 0);
}

function liftOf(shelf: Shelf, named: Target[], except: Target[], nodes: Node[]): Lift | undefined {
  const under = new Set(nodesUnder(shelf, nodes));
  const isWhollyUnder = (node: Node): boolean => nodes.every((one) => one.asset !== node.asset || under.has(one));
  const kept = filterTargets(except, (node) => under.has(node), isWhollyUnder);
  const keptNodes = new Set(kept.flatMap((target) => target.nodes));
  const keptAssets = new Set([...keptNodes].map(({ asset }) => asset));
  const freed = filterTargets(
    named,
    (node) => under.has(node) && !keptNodes.has(node),
    ({ asset }) => !keptAssets.has(asset),
  );
  const freedNodes = new Set(freed.flatMap((target) => target.nodes));
  const isNamedWhole = named.some(({ pattern }) => pattern === '*' || squash(pattern) === squash(shelf.pattern));
  if (kept.length === 0 && (isNamedWhole || freedNodes.size === under.size)) return { shelf };
  if (freed.length === 0) return undefined;
  if (!isNamedWhole)
    return { shelf, partly: { freed: placesOf(freed), rest: scopeWithout(shelf, placesOf(freed), nodes) } };
  // Only the exceptions stay shelved, so the shelf stops covering other nodes that appear later.
  const names = [`all but ${kept.map(({ pattern }) => pattern).join(', ')}`];
  return { shelf, partly: { freed: { ...placesOf(freed), names }, rest: { ...shelf, ...scopeOfNames(kept) } } };
}

function liftsFor(targets: Target[], except: Target[], shelves: Shelf[], nodes: Node[]): Lift[] {
  const over = targets.map((target) => shelvesOver(target, shelves));
  return shelves.flatMap((shelf) => {
    const named = targets.filter((_, at) => over[at]?.includes(shelf));
    return (named.length > 0 && liftOf(shelf, named, except, nodes)) || [];
  });
}

function noSuchShelf(shelves: Shelf[], lead: string): Doubt {
  const standing =
    shelves.length > 0 ? `These are shelved: ${listSome(shelves.map(shelfName), 10)}.` : 'Nothing is shelved.';
  const options = shelves.slice(0, MOST_OPTIONS).map((shelf) => ({
    label: `${shelf.starts_at ? 'Cancel the plan for' : 'Unshelve'} ${shelfName(shelf)}`,
    args: `shelf:${shelf.id}`,
  }));
  return new Doubt(`${lead} ${standing}`, options);
}

export const unshelve: Command = {
  name: 'unshelve',
  aliases: ['unmute', 'unsilence', 'unsnooze'],
  phrasings: /un-?(shelve|shelf|mute|pause)|(cancel|end|stop|remove)( the)? (shelf|mute|muting|shelving)/,
  usage: 'NAME',
  summary: 'End a shelf early, take a machine out of a wider one, or cancel a planned one',
  access: 'change',
  run: (context, args) =>
    write(context.db, async (trx) => {
      const { workspace, now, user } = context;
      const [shelves, id] = [await unendedShelves(trx), readTagged('shelf', args)];
      const plant = await plantFor(
        trx,
        args,
        shelves.map(({ pattern }) => pattern),
      );
      const { nodes } = plant.index;
      const grammar = {
        numbers: 'episodes or names',
        parts: {},
        takesExcept: true,
        example: '/aos unshelve Pump B',
      } as const;
      const { targets, except } = readChange(id === undefined ? args : '', plant, grammar);
      const lifts: Lift[] =
        id === undefined
          ? liftsFor(targets, except, shelves, nodes)
          : shelves.filter((one) => one.id === id).map((shelf) => ({ shelf }));
      if (lifts.length === 0)
        throw noSuchShelf(
          shelves,
          args === '' ? 'Say which shelf.' : 'There is no such shelf, or it has already ended.',
        );
      for (const { shelf, partly } of lifts) {
        if (partly) await liftFromShelf(trx, workspace, context, partly.rest, partly.freed);
        else await endShelf(trx, workspace, now, shelf, user);
      }
      const remaining = lifts.flatMap(({ partly }) => partly?.rest ?? []);
      const names = lifts.flatMap(({ shelf, partly }) => partly?.freed.names ?? shelfName(shelf));
      const freed = lifts.flatMap(({ shelf, partly }) =>
        nodesUnder(shelf, nodes).filter((node) => !partly || !touchesNode(partly.rest, node)),
      );
      const others = (await unendedShelves(trx)).filter((shelf) => nodesUnder(shelf, freed).length > 0);
      const [standing, planned] = [
        others.filter(({ starts_at }) => !starts_at),
        others.find(({ starts_at }) => starts_at),
      ];
      const repeating = lifts.filter(({ shelf, partly }) => shelf.repeats && !partly).slice(0, MOST_OPTIONS);
      return say(
        `${lifts[0]?.shelf.starts_at ? 'Cancelled the planned shelf on' : 'Unshelved'} ${listSome([...new Set(names)], 10)}.`,
        ...repeating.map(({ shelf }) => `It is no longer shelved ${shelfTimes(shelf, context)}.`),
        ...remaining
          .slice(0, MOST_OPTIONS)
          .map((shelf) => `The shelf on ${shelfName(shelf)} stays, ${shelfTimes(shelf, context)}.`),
        standing.length > 0 && `Some of it is still under another shelf: ${listSome(standing.map(shelfName), 10)}.`,
        planned && `A shelf on ${shelfName(planned)} is still planned, ${shelfTimes(planned, context)}.`,
      );
    }),
};

export const shelved: Command = {
  name: 'shelved',
  aliases: ['muted', 'shelves'],
  usage: '[name]',
  summary: 'What is shelved, and until when',
  access: 'read',
  run: questionHandler(async (context, { selection }) => {
    const shelves = (await unendedShelves(context.db)).filter(
      (shelf) => !selection || nodesUnder(shelf, selection.nodes).length > 0,
    );
    const { items, hasMore, label } = pageOf(context, shelves, SHELVES_A_PAGE);
    const on = selection ? ` on ${selection.pattern}` : '';
    return {
      text: 'Shelves',
      blocks: [
        header(`${plural(shelves.length, 'shelf', 'shelves')}${on}${label}`),
        ...items.flatMap((shelf) => [paragraph(shelfLine(shelf, context)), ...unshelveButton(shelf)]),
        ...(shelves.length === 0 ? [footnote(`Nothing${on} is shelved.`)] : []),
      ],
      hasMore,
      data: {
        shelves: items.map(({ pattern, covers, reason, user_id, starts_at, until, repeats }) => ({
          pattern,
          except: covers?.except?.names,
          reason,
          user: user_id,
          startsAt: starts_at,
          until,
          repeats: repeats ? repeatWords(repeats) : null,
        })),
      },
    };
  }),
};

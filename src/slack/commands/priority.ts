import { changeRegister } from '../../alarms/register.js';
import {
  BREADTH,
  narrowestFirst,
  PRIORITIES,
  type Priority,
  type PriorityRule,
  rankOf,
  ruleSetMatcher,
} from '../../episodes/priority.js';
import { shortName } from '../../insight/episode-words.js';
import { idsOf, unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { type Db, write } from '../../store/database.js';
import { knownRuleSets } from '../../store/episodes.js';
import { logEvents } from '../../store/events.js';
import { nodeIndex } from '../../store/nodes.js';
import { assetRow, type Register, readRegister, replacePriorities, saveAssets } from '../../store/register.js';
import type { Node } from '../../store/tables/results.table.js';
import { clip, listSome } from '../../text/clip.js';
import type { NameIndex } from '../../text/name-index.js';
import { assetLabel, squash } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { bold, footnote, header, paragraph, say } from '../messages/blocks.js';
import type { Command } from './command.js';
import { takeKeyword, unquote, wordsIn } from './command-text.js';
import { episodeByNumber } from './episode-number.js';
import { pageOf } from './paging.js';
import { describeNodes, narrowSelection, selectAmong } from './selection.js';

type Scope = Omit<PriorityRule, 'id' | 'priority'> & { nodes: Node[] };

const PRIORITIES_A_PAGE = 30;
const ORDER = 'The narrowest match wins: a rule set, then nodes, an asset, an area, and *. The rest is medium.';
const EFFECTS: Record<Priority, string> = {
  high: 'It goes first, is reminded sooner, and always gets a post that notifies, even in a flood.',
  medium: 'That is the usual behaviour.',
  low: 'It still gets its card, but no reminders and no mentions.',
};

function placeNamed(name: string, index: NameIndex<Node>): Scope {
  if (name === '*')
    return { ...selectAmong(index, name), node_ids: null, rule_set: null, breadth: BREADTH.plant, size: 0 };
  const { pattern, fit, nodes, isWholeAsset, isArea } = narrowSelection(name, index);
  const isOneAsset = unique(nodes.map(({ asset }) => asset)).length === 1 && !isArea;
  const [one, several] = nodes.every(isWholeAsset)
    ? [BREADTH.asset, BREADTH.assets]
    : [BREADTH.nodesOfOneAsset, BREADTH.nodes];
  const node_ids = isOneAsset ? idsOf(nodes) : null;
  return { pattern, fit, nodes, node_ids, rule_set: null, breadth: isOneAsset ? one : several, size: nodes.length };
}

/** A place, a rule set, or both. A trip may never have fired, so a name that is like no place is taken for a rule set. */
function scopeNamed(name: string, index: NameIndex<Node>, ruleSets: string[]): Scope {
  const withRule = (place: string, rule: string): Scope => ({
    ...placeNamed(place || '*', index),
    rule_set: unquote(rule),
  });
  const isPlace = (text: string): boolean => text === '*' || index.match(text).nodes.length > 0;
  const isRule = (text: string): boolean => ruleSets.some(ruleSetMatcher(text));
  const isWholeName = index.nodes.some((node) =>
    [node.name, node.asset, node.assetName, node.area].some((own) => own && squash(own) === squash(name)),
  );
  if (isWholeName) return placeNamed(name, index);
  if (ruleSets.some((ruleSet) => squash(ruleSet) === squash(name))) return withRule('', name);
  if (isPlace(name) || /^id:\d+$/.test(name)) return placeNamed(name, index);
  const [, before, after] = name.match(/^(?:(.+?) )?rule (?:set )?(.+)$/i) ?? [];
  if (after !== undefined && !isRule(name)) return withRule(before ?? '', after);
  if (isRule(name)) return withRule('', name);
  const words = wordsIn(name);
  for (let split = words.length - 1; split > 0; split--) {
    const [place, rule] = [words.slice(0, split).join(' '), words.slice(split).join(' ')];
    if (isPlace(place) && isRule(rule)) return withRule(place, rule);
  }
  const isTypo = index.nodes.length === 0 || index.suggest(name).length > 0 || words.some(isPlace);
  return isTypo ? placeNamed(name, index) : withRule('', name);
}

function scopeLabel({ pattern, rule_set }: Pick<Scope, 'pattern' | 'rule_set'>): string {
  if (rule_set === null) return pattern === '*' ? 'The whole plant' : shortName(pattern);
  return `Rule set "${clip(rule_set, 60)}"${pattern === '*' ? '' : ` on ${shortName(pattern)}`}`;
}

async function save(trx: Db, { nodes, ...scope }: Scope, priority: Priority | null): Promise<void> {
  const register = await readRegister(trx);
  if (scope.breadth === BREADTH.asset && scope.rule_set === null)
    return saveAssets(trx, [{ ...assetRow(register, nodes[0]?.asset ?? ''), priority }]);
  const isSame = ({ pattern, rule_set, node_ids }: PriorityRule): boolean =>
    squash(rule_set ?? '') === squash(scope.rule_set ?? '') &&
    (squash(pattern) === squash(scope.pattern) || (node_ids !== null && String(node_ids) === String(scope.node_ids)));
  await replacePriorities(trx, idsOf(register.priorities.filter(isSame)), priority && { ...scope, priority });
}

/** The nodes on which a narrower setting still holds. */
function overruled(register: Register, { nodes, rule_set }: Scope, priority: Priority): Node[] {
  return nodes.filter(
    (node) => register.prioritise(node, rule_set, assetRow(register, node.asset).priority) !== priority,
  );
}

export const priority: Command = {
  name: 'priority',
  usage: 'NAME high|medium|low|default',
  summary: 'Say how much a node, asset, area or rule set matters',
  access: 'change',
  run: ({ db, now, user }, args) =>
    write(db, async (trx) => {
      const { keyword, rest } = takeKeyword(args, [...PRIORITIES, 'default'] as const);
      if (!keyword || unquote(rest) === '')
        throw new UserError(
          'Give a name and high, medium or low, as in: /aos priority trip high. /aos priorities lists those that are set.',
        );
      const ruleSets = await knownRuleSets(trx);
      const index = await nodeIndex(trx);
      const episode = await episodeByNumber(trx, rest, index);
      const scope = scopeNamed(episode ? `id:${episode.node_id}` : unquote(rest), index, ruleSets);
      await changeRegister(trx, now, () => save(trx, scope, keyword === 'default' ? null : keyword));
      const detail = `${keyword}${scope.rule_set === null ? '' : `, for rule set ${scope.rule_set}`}`;
      await logEvents(trx, { at: now, action: 'set the priority of', user, detail }, [scope]);
      if (keyword === 'default') return say(`${scopeLabel(scope)} has no priority of its own now.`, ORDER);
      const seen = scope.rule_set === null ? undefined : ruleSets.filter(ruleSetMatcher(scope.rule_set));
      const others = overruled(await readRegister(trx), scope, keyword);
      return say(
        `${scopeLabel(scope)} is now ${keyword} priority.`,
        EFFECTS[keyword],
        scope.pattern !== '*' && `It covers ${describeNodes(scope.nodes)}.`,
        seen?.length === 0 &&
          '⚠️ No node has that name, and no alert has had that rule set yet. It will apply to any that does. If it is a slip, set it to default.',
        seen &&
          seen.length > 0 &&
          `Rule sets seen so far: ${listSome(
            seen.map((one) => clip(one, 60)),
            10,
          )}.`,
        others.length > 0 && `A narrower priority still holds for ${describeNodes(others)}.`,
      );
    }),
};

export const priorities: Command = {
  name: 'priorities',
  usage: '',
  summary: 'The priorities that are set',
  access: 'read',
  async run(context) {
    const register = await readRegister(context.db);
    const ofAssets = [...register.assets.values()].flatMap(({ asset, name, priority }) =>
      priority ? { pattern: assetLabel({ asset, assetName: name ?? undefined }), rule_set: null, priority } : [],
    );
    const all = [...narrowestFirst(register.priorities), ...ofAssets].sort(
      (a, b) => rankOf(a.priority) - rankOf(b.priority),
    );
    const { items, hasMore, label } = pageOf(context, all, PRIORITIES_A_PAGE);
    return {
      text: 'Priorities',
      blocks: [
        header(`${plural(all.length, 'priority', 'priorities')} set${label}`),
        ...(items.length > 0 ? [paragraph(...items.map((one) => [bold(scopeLabel(one)), `: ${one.priority}`]))] : []),
        footnote(`${ORDER} Change one with /aos priority NAME high, medium, low or default.`),
      ],
      hasMore,
      data: {
        priorities: items.map(({ pattern, rule_set, priority }) => ({ name: pattern, ruleSet: rule_set, priority })),
      },
    };
  },
};

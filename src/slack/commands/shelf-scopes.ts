import { ruleOf } from '../../episodes/episode.js';
import { nodesUnder, type Places, type ShelfScope, scopeOfEpisode, scopeWithout } from '../../episodes/shelving.js';
import { assetOf, shortAsset } from '../../insight/episode-words.js';
import { groupBy, idsOf, unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import type { Node } from '../../store/tables/results.table.js';
import { clip, listSome } from '../../text/clip.js';
import { assetKey } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import type { NameMatch } from '../grammar/names.js';
import type { Target } from '../grammar/targets.js';

/** What a shelf's targets cover, and how its answer lists that. */

const ASSETS_LISTED = 20;
const NODES_LISTED = 30;

type Named = Pick<NameMatch<Node>, 'pattern' | 'fit' | 'nodes' | 'isWholeAsset'>;

export function placesOf(targets: Named[]): Places {
  const whole = targets.flatMap(({ nodes, isWholeAsset }) => nodes.filter(isWholeAsset));
  const assets = new Map(whole.map(({ user_id: user, asset }) => [assetKey({ user, asset }), { user, asset }]));
  const others = targets
    .flatMap(({ nodes }) => nodes)
    .filter(({ user_id: user, asset }) => !assets.has(assetKey({ user, asset })));
  return { assets: [...assets.values()], nodes: unique(idsOf(others)), names: targets.map(({ pattern }) => pattern) };
}

export function scopeOfNames(targets: Named[]): ShelfScope {
  const { names = [], ...places } = placesOf(targets);
  const isPlant = names.includes('*');
  return {
    pattern: isPlant ? '*' : names.join(' and '),
    fit: targets.find(({ fit }) => fit !== 'phrase')?.fit ?? 'phrase',
    covers: isPlant ? null : { ...places, ...(names.length > 1 && { names }) },
    node_id: null,
    rule_key: null,
  };
}

/** One scope for all the names together, and one for each episode's rule. Excepting an episode spares its node. */
export function scopesOf(targets: Target[], except: Target[], nodes: Node[]): ShelfScope[] {
  const spared = new Set(except.flatMap(({ nodes: own }) => own));
  const isSpared = ({ episode, nodes: [node] }: Target): boolean =>
    except.some((other) => (other.episode ? other.episode === episode : other.nodes.includes(node as Node)));
  const episodes = targets.flatMap((target) => (target.episode && !isSpared(target) ? target.episode : []));
  const names = targets.filter(({ episode }) => !episode);
  const named = names.length > 0 ? [scopeOfNames(names)] : [];
  const scopes = [
    ...named.flatMap((scope) => {
      const narrowed = except.length > 0 ? scopeWithout(scope, placesOf(except), nodes) : scope;
      return spared.size > 0 && nodesUnder(narrowed, nodes).length === 0 ? [] : narrowed;
    }),
    ...[...new Map(episodes.map((episode) => [ruleOf(episode), episode])).values()].map(scopeOfEpisode),
  ];
  if (scopes.length === 0) throw new UserError('That leaves nothing to shelve, so nothing was changed.');
  return scopes;
}

/** The lines of an answer that list what a shelf covers. */
export function coverageLines(scope: ShelfScope, all: Node[]): string[] {
  const { covers, node_id } = scope;
  if (node_id !== null) return [`It covers only that episode's rule, on ${clip(scope.pattern, 120)}.`];
  const nodes = nodesUnder(scope, all);
  const except = covers?.except ? ` but for ${plural(all.length - nodes.length, 'node')}` : '';
  if (covers === null || covers.isPlant)
    return [`It covers the whole plant${except}: ${plural(nodes.length, 'node')} now, and any that appear.`];
  const [chosen, spared] = [new Set(covers.nodes), new Set(covers.except?.nodes)];
  const partial = new Set(all.filter(({ id }) => spared.has(id)).map(({ asset }) => asset));
  const lines = [
    ...groupBy(nodes, (node) => `${assetOf(node)}${node.user_id && ` (user ${shortAsset(node.user_id)})`}`),
  ].map(([asset, own]) => {
    const names = listSome(
      own.map(({ name }) => clip(name, 60)),
      NODES_LISTED,
    );
    if (own.some(({ id }) => chosen.has(id))) return `${asset}: only ${names}`;
    return `${asset}: ${partial.has(own[0]?.asset ?? '') ? names : `every node (${names})`}, and any that appear on it`;
  });
  const more = lines.length - ASSETS_LISTED;
  return [
    `It covers ${plural(nodes.length, 'node')} on ${plural(lines.length, 'asset')}:`,
    ...lines.slice(0, ASSETS_LISTED).map((line) => `• ${clip(line, 400)}`),
    ...(more > 0 ? [`And ${plural(more, 'more asset')}: /aos nodes ${clip(scope.pattern, 120)} lists them.`] : []),
  ];
}

import { type LastingPattern, matcher, type Named, squash } from '../text/names.js';

export const PRIORITIES = ['high', 'medium', 'low'] as const;
export type Priority = (typeof PRIORITIES)[number];

/** How much a priority rule covers. A narrower rule, with a lower number, overrules a wider one. */
export const BREADTH = { nodesOfOneAsset: 0, nodes: 1, asset: 2, assets: 3, plant: 4 } as const;

/** One `/aos priority` setting. The priority of a single whole asset is stored with the asset's name instead. */
export interface PriorityRule extends LastingPattern {
  id: number;
  /**
   * The nodes that it was set for, if all are on one asset. If null, the pattern decides, and covers later nodes too.
   */
  node_ids: number[] | null;
  /** Words of an alert's rule set. */
  rule_set: string | null;
  breadth: number;
  /** How many nodes it matched when it was set. */
  size: number;
  priority: Priority;
}

export type PriorityScope = Omit<PriorityRule, 'id' | 'priority'>;

export function isSameScope(a: PriorityScope, b: PriorityScope): boolean {
  const isSameNodes = a.node_ids !== null && String(a.node_ids) === String(b.node_ids);
  return (
    squash(a.rule_set ?? '') === squash(b.rule_set ?? '') && (isSameNodes || squash(a.pattern) === squash(b.pattern))
  );
}

/** Lower is more pressing. */
export const rankOf = (priority: Priority): number => PRIORITIES.indexOf(priority);

export function highestPriority(some: { priority: Priority }[]): Priority {
  return PRIORITIES.find((priority) => some.some((one) => one.priority === priority)) ?? 'low';
}

/**
 * Sorts priority rules by precedence. Any that names a rule set comes first, since a rule set is part of a node. Ties
 * go to the narrower breadth, then fewer nodes, then the longer rule set name, then the newest.
 */
export function narrowestFirst(rules: PriorityRule[]): PriorityRule[] {
  const words = ({ rule_set }: PriorityRule): number => rule_set?.split(' ').length ?? 0;
  return rules.toSorted(
    (a, b) =>
      Number(a.rule_set === null) - Number(b.rule_set === null) ||
      a.breadth - b.breadth ||
      a.size - b.size ||
      words(b) - words(a) ||
      b.id - a.id,
  );
}

export function ruleSetMatcher(words: string): (ruleSet: string | null) => boolean {
  const matches = matcher({ pattern: words, fit: 'phrase' });
  return (ruleSet) => ruleSet !== null && matches({ name: ruleSet, asset: '' });
}

/** Gives the priority of a rule set on a node. `ofAsset` is the priority stored with the node's asset, if any. */
export type Prioritiser = (node: Named & { id: number }, ruleSet: string | null, ofAsset: Priority | null) => Priority;

export function prioritiser(rules: PriorityRule[]): Prioritiser {
  const tests = narrowestFirst(rules).map((rule) => {
    return { rule, isNamed: matcher(rule), isRuleSet: rule.rule_set === null ? null : ruleSetMatcher(rule.rule_set) };
  });
  return (node, ruleSet, ofAsset) => {
    const found = tests.find(
      ({ rule, isNamed, isRuleSet }) =>
        (isRuleSet?.(ruleSet) ?? true) && (rule.node_ids?.includes(node.id) ?? isNamed(node)),
    )?.rule;
    const isNarrower = found !== undefined && (found.rule_set !== null || found.breadth < BREADTH.asset);
    return (isNarrower ? found.priority : ofAsset) ?? found?.priority ?? 'medium';
  };
}

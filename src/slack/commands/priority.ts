import { changeRegister } from '../../alarms/actions/register.js';
import { priorityStep } from '../../alarms/actions/undo.js';
import {
  BREADTH,
  isSameScope,
  narrowestFirst,
  PRIORITIES,
  type Priority,
  type PriorityRule,
  type PriorityScope,
  rankOf,
  ruleSetMatcher,
} from '../../episodes/priority.js';
import { shortName } from '../../insight/episode-words.js';
import { idsOf, unique } from '../../runtime/collections.js';
import { type Db, write } from '../../store/database.js';
import { knownRuleSets } from '../../store/episodes.js';
import { logEvents } from '../../store/events.js';
import { assetRow, type Register, readRegister, replacePriorities, saveAssets } from '../../store/register.js';
import type { Node } from '../../store/tables/results.table.js';
import { saveUndo } from '../../store/undos.js';
import { clip, listSome } from '../../text/clip.js';
import { assetLabel, matcher } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { single, tryChange } from '../grammar/change.js';
import { AskInstead, Doubt } from '../grammar/doubt.js';
import { type Plant, plantFor } from '../grammar/plant.js';
import { LEVEL, LIKE_A_LEVEL, NEW_LEVEL, ruleSetParts } from '../grammar/priorities.js';
import { hasQuestionMark, withoutQuestionMarks } from '../grammar/question-marks.js';
import { phrase, quoted, Sentence } from '../grammar/sentence.js';
import { AND, EXCEPT } from '../grammar/small-words.js';
import { spellTargets, type Target, wholePlant } from '../grammar/targets.js';
import { bold, footnote, header, type Line, paragraph, say } from '../messages/blocks.js';
import { withUndo } from '../messages/buttons.js';
import { reroutingLine } from '../messages/rerouting.js';
import type { Command } from './command.js';
import { describeNodes } from './command-text.js';
import { pageOf } from './pagination.js';

type Scope = PriorityScope & { nodes: Node[] };

const PRIORITIES_A_PAGE = 30;
const EXAMPLE = '/aos priority trip high';
/** "Priority high alerts" is a question. */
const ASKS_FOR_A_LIST = /^(?:high|medium|low)(?: priority)?(?: (alerts|alarms|predictions|episodes|cases)\b.*)?$/;
const ORDER = 'The narrowest match wins: a rule set, then nodes, an asset, an area, and *. The rest is medium.';
const EFFECTS: Record<Priority, string> = {
  high: 'It goes first, is reminded sooner, and always gets a post that notifies, even in a flood.',
  medium: 'That is the usual behaviour.',
  low: 'It still gets its card, but no reminders and no mentions.',
};

function scopeOf({ pattern, fit, nodes, isWholeAsset, whole }: Target, rule_set: string | null): Scope {
  if (pattern === '*') return { pattern, fit, nodes, node_ids: null, rule_set, breadth: BREADTH.plant, size: 0 };
  const isOneAsset = unique(nodes.map(({ asset }) => asset)).length === 1 && whole !== 'area';
  const [one, several] = nodes.every(isWholeAsset)
    ? [BREADTH.asset, BREADTH.assets]
    : [BREADTH.nodesOfOneAsset, BREADTH.nodes];
  const node_ids = isOneAsset ? idsOf(nodes) : null;
  return { pattern, fit, nodes, node_ids, rule_set, breadth: isOneAsset ? one : several, size: nodes.length };
}

/** The saved scope that has the same words, so that they mean the same machines even after some have been renamed. */
function savedScope(
  target: Target,
  rule_set: string | null,
  saved: PriorityRule[],
  { index }: Plant,
): Scope | undefined {
  const rule = saved.find(
    (own) => own.formerly && isSameScope(own, { ...own, pattern: target.pattern, rule_set, node_ids: null }),
  );
  if (!rule || target.whole) return undefined;
  const { id: _id, priority: _priority, ...scope } = rule;
  return { ...scope, nodes: index.nodes.filter(matcher(rule)) };
}

function scopeLabel({ pattern, rule_set }: Pick<Scope, 'pattern' | 'rule_set'>): string {
  if (rule_set === null) return pattern === '*' ? 'The whole plant' : shortName(pattern);
  return `Rule set "${clip(rule_set, 60)}"${pattern === '*' ? '' : ` on ${shortName(pattern)}`}`;
}

const priorityOf = (register: Register, node: Node, ruleSet: string | null): Priority =>
  register.prioritise(node, ruleSet, assetRow(register, node.asset).priority);

/** In "Fan 1 critical" the word is more likely meant for a priority than for a rule set. */
function levelDoubt(word: string, targets: Target[], ruleSets: string[]): Doubt {
  const names = spellTargets(targets);
  const label = ruleSets.some(ruleSetMatcher(word)) ? 'It is the rule set' : 'It is a rule set that has not fired yet';
  return new Doubt(
    `"${word}" is no priority, so nothing was changed. Choose one for ${listSome(
      targets.map(({ pattern }) => scopeLabel({ pattern, rule_set: null })),
      5,
    )}: high is the highest.`,
    [
      ...PRIORITIES.map((level) => ({ label: level, args: `${names} ${level}` })),
      { label, args: `${names} rule set ${quoted(word)}` },
    ],
  );
}

/** Parses the arguments of `priority`. `level` is undefined if the words give none. */
function readPriority(
  args: string,
  plant: Plant,
  ruleSets: string[],
  saved: PriorityRule[],
): { scopes: Scope[]; level?: Priority | 'default' } {
  const known = [...ruleSets, ...saved.flatMap(({ rule_set }) => rule_set ?? [])];
  const parts = { ...ruleSetParts(known), level: NEW_LEVEL, word: phrase(/priority|is|as|=/) };
  const change = tryChange(args, plant, {
    numbers: 'episodes or names',
    parts,
    yielding: ['likelyRuleSet'],
    example: EXAMPLE,
  });
  const { sentence, targets, found, unplaced, doubt } = change;
  const rules = [...found.ruleSet, ...found.likelyRuleSet];
  const [asksForList, kind] = sentence.keys(0, sentence.length).match(ASKS_FOR_A_LIST) ?? [];
  if (asksForList) throw new AskInstead(`${kind === 'predictions' ? kind : 'alerts'} ${args}`);
  if (doubt && unplaced.to > unplaced.from) {
    const words = sentence.typed(unplaced.from, unplaced.to);
    const hasLevel = sentence.words.some((_, at) => LEVEL(sentence, at));
    if (!hasLevel && targets.length > 0)
      throw new Doubt(
        `"${clip(words, 40)}" is no priority. Give high, medium or low, as in: ${EXAMPLE}`,
        PRIORITIES.map((level) => ({ label: level, args: sentence.replaced(unplaced.from, unplaced.to, level) })),
      );
    const asRuleSet = sentence.replaced(unplaced.from, unplaced.to, `rule set ${quoted(words)}`);
    if (!EXCEPT(sentence, unplaced.from))
      doubt.options.push({ label: 'It is a rule set that has not fired yet', args: asRuleSet });
  }
  if (doubt) throw doubt;
  if (targets.length + rules.length === 0)
    throw new Doubt(
      `Give a name and high, medium or low, as in: ${EXAMPLE}. /aos priorities lists those that are set.`,
    );
  const [word] = rules;
  const isLabelled = sentence.words.some(({ key }) => /^rule(set)?$/.test(key));
  if (word && LIKE_A_LEVEL.test(word) && !isLabelled && targets.length > 0 && found.level.length === 0)
    throw levelDoubt(word, targets, ruleSets);
  const isJoined = ({ from, to }: Target): boolean =>
    AND(sentence, to) !== undefined || (from > 0 && AND(sentence, from - 1) !== undefined);
  const scopes = (targets.length > 0 ? targets : [wholePlant(plant, 0, 0)]).flatMap((target) =>
    (rules.length > 0 ? rules : [null]).map(
      (ruleSet) => savedScope(target, ruleSet, saved, plant) ?? scopeOf(target, ruleSet),
    ),
  );
  if (targets.length === 1 && rules.length === 1 && isJoined(targets[0] as Target))
    throw new Doubt('Give a machine and a rule set their priorities one at a time. Nothing was changed.');
  return { scopes, level: single(found.level, 'priority') as Priority | 'default' | undefined };
}

async function save(trx: Db, { nodes, ...scope }: Scope, priority: Priority | null): Promise<void> {
  const register = await readRegister(trx);
  const same = register.priorities.filter((rule) => isSameScope(rule, scope));
  const isOfAsset = scope.breadth === BREADTH.asset && scope.rule_set === null;
  if (isOfAsset) await saveAssets(trx, [{ ...assetRow(register, nodes[0]?.asset ?? ''), priority }]);
  const kept = { ...scope, formerly: same[0]?.formerly };
  // One asset's priority is stored on its own row. Clearing it also removes any rule with the same words, which may
  // date from when those words matched several machines.
  if (!isOfAsset || priority === null)
    await replacePriorities(trx, idsOf(same), priority ? [{ ...kept, priority }] : []);
}

/** States the priorities that apply now, with buttons to change them. `asked` is the level in a question. */
function currentPriorityDoubt(register: Register, scopes: Scope[], args: string, asked?: string): Doubt {
  const lines = scopes.slice(0, 5).map((scope) => {
    const levels = PRIORITIES.filter((level) =>
      scope.nodes.some((node) => priorityOf(register, node, scope.rule_set) === level),
    );
    return `${scopeLabel(scope)} is of ${levels.join(' and ') || 'medium'} priority.`;
  });
  if (asked) return new Doubt(`${lines.join(' ')} Nothing was changed.`, [{ label: `Make it ${asked}`, args }]);
  return new Doubt(
    `${lines.join(' ')} To change that, choose high, medium or low.`,
    PRIORITIES.map((level) => ({ label: level, args: `${args} ${level}` })),
  );
}

function resultLines(register: Register, scope: Scope, level: Priority, ruleSets: string[]): Line[] {
  const seen = scope.rule_set === null ? undefined : ruleSets.filter(ruleSetMatcher(scope.rule_set));
  const others = scope.nodes.filter((node) => priorityOf(register, node, scope.rule_set) !== level);
  return [
    scope.pattern !== '*' && `It covers ${describeNodes(scope.nodes)}.`,
    seen?.length === 0 && '⚠️ No alert has had that rule set yet. It will apply to any that does.',
    seen &&
      seen.length > 0 &&
      `Rule sets seen so far: ${listSome(
        seen.map((one) => clip(one, 60)),
        10,
      )}.`,
    others.length > 0 && `A narrower priority still holds for ${describeNodes(others)}.`,
  ];
}

export const priority: Command = {
  name: 'priority',
  phrasings: /(set|make|change|mark)( the priority)?(?= .*\b(priority|high|medium|low|critical)\b)|prio|prioriti[sz]e/,
  usage: 'NAME high|medium|low|default',
  summary: 'Say how much a node, asset, area or rule set matters',
  access: 'change',
  run: (context, typed) =>
    write(context.db, async (trx) => {
      const { now, user } = context;
      const isQuestion = hasQuestionMark(new Sentence(typed));
      const args = isQuestion ? withoutQuestionMarks(typed) : typed;
      const [before, ruleSets] = [await readRegister(trx), await knownRuleSets(trx)];
      const plant = await plantFor(
        trx,
        args,
        before.priorities.map(({ pattern }) => pattern),
      );
      const { scopes, level } = readPriority(args, plant, ruleSets, before.priorities);
      if (!level || isQuestion) throw currentPriorityDoubt(before, scopes, args, level);
      const reroutings = await changeRegister(
        { ...context, db: trx },
        scopes.flatMap(({ rule_set }) => rule_set ?? []),
        async () => {
          for (const scope of scopes) await save(trx, scope, level === 'default' ? null : level);
        },
      );
      for (const scope of scopes) {
        const detail = `${level}${scope.rule_set === null ? '' : `, for rule set ${scope.rule_set}`}`;
        await logEvents(trx, { at: now, action: 'set the priority of', user, detail }, [scope]);
      }
      const after = await readRegister(trx);
      const [label, isOne] = [listSome(scopes.map(scopeLabel), 5), scopes.length === 1];
      const answer =
        level === 'default'
          ? say(
              `${label} ${isOne ? 'has' : 'have'} no priority of ${isOne ? 'its' : 'their'} own now.`,
              ORDER,
              ...reroutings.slice(0, 3).map(reroutingLine),
            )
          : say(
              `${label} ${isOne ? 'is' : 'are'} now ${level} priority.`,
              EFFECTS[level],
              ...scopes.slice(0, 2).flatMap((scope) => resultLines(after, scope, level, ruleSets)),
              ...reroutings.slice(0, 3).map(reroutingLine),
            );
      return withUndo(answer, await saveUndo(trx, now, priorityStep(before, after)));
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

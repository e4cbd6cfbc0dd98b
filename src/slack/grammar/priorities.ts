import { ruleSetMatcher } from '../../episodes/priority.js';
import { squash } from '../../text/names.js';
import { type Part, phrase, type Sentence } from './sentence.js';
import { AND, FILLER, POLITE } from './small-words.js';

/** The words for priorities and rule sets. */

export const LEVEL = phrase(/(high|medium|low|default)/);

/** The priority to set. In "from high to low" the value is low. */
export const NEW_LEVEL = phrase(/(?:(?:from )?(?:high|medium|low|default) to )?(high|medium|low|default)/);

/** The least priority that a subscription takes. */
export const LEAST_PRIORITY = phrase(
  /(?:(?:min|minimum|least|at least) )?(?:priority[ :=]?)?(high|medium|low)(?: priority)?(?: (?:and|or) (?:up|above|higher))?|(?:only (high)(?: priority)?|(high)(?: priority)? only)/,
);

/** Common names for rule sets, so that a trip can be given a priority before it has ever fired. */
const USUAL_RULE_SETS = /^(trips?|warnings?|alarm|critical|danger|shutdown|emergency|advisory|caution)$/;
/** Rule set names that people also use as priorities, as in "Fan 1 critical". */
export const LIKE_A_LEVEL = /^(alarm|critical|danger|emergency|advisory|caution)$/i;
const DOUBLED_LEVELS = ['high high', 'low low', 'hi hi', 'lo lo'];
const RULE_SET = phrase(/rule ?set|rule/);
const MOST_WORDS = 12;

/**
 * False if these words hold every priority word in the sentence. A rule set may be called "High", but one such word
 * must be left as the priority to set.
 */
function leavesALevel(sentence: Sentence, from: number, to: number): boolean {
  const levels = sentence.words.flatMap((_, at) => (LEVEL(sentence, at) ? at : []));
  return levels.length === 0 || levels.some((at) => at < from || at >= to);
}

function longestRun(sentence: Sentence, at: number, fits: (text: string) => boolean): ReturnType<Part<string>> {
  for (let end = Math.min(sentence.length, at + MOST_WORDS); end > at; end--) {
    const value = sentence.typed(at, end);
    if (leavesALevel(sentence, at, end) && fits(value)) return { value, end };
  }
  return undefined;
}

/**
 * Two parsers for rule sets. `ruleSet` reads a known rule set's whole name, or the words after "rule set".
 * `likelyRuleSet` reads a part of a known name, or a common name, and is for words that name no node.
 */
export function ruleSetParts(known: string[]): { ruleSet: Part<string>; likelyRuleSet: Part<string> } {
  const wholeNames = new Set([...known, ...DOUBLED_LEVELS].map(squash));
  return {
    ruleSet(sentence, at) {
      const whole = longestRun(sentence, at, (text) => wholeNames.has(squash(text)));
      const start = RULE_SET(sentence, at)?.end;
      if (whole || start === undefined || start === sentence.length) return whole;
      if (sentence.isQuoted(start)) return { value: sentence.typed(start, start + 1), end: start + 1 };
      return longestRun(sentence, start, (text) => !/ (to|priority|please)$/i.test(text));
    },
    likelyRuleSet(sentence, at) {
      const key = sentence.key(at);
      if (key !== 'alarm' && [FILLER, POLITE, AND, RULE_SET].some((part) => part(sentence, at))) return undefined;
      const seen = longestRun(sentence, at, (text) => known.some(ruleSetMatcher(text)));
      return seen ?? (USUAL_RULE_SETS.test(key) ? { value: key.replace(/s$/, ''), end: at + 1 } : undefined);
    },
  };
}

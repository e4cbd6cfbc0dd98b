/** The name and area that people have given an asset. */
export interface AssetLabels {
  assetName?: string;
  area?: string;
}

export interface Named extends AssetLabels {
  name: string;
  asset: string;
}

/**
 * How closely a pattern must fit a node's area, asset and name, strictest first. Case, spacing and punctuation are
 * ignored.
 * - `phrase`: whole words in a row. "Pump B" finds "Pump B Flow", but not "Pump A Bearing" or "Pump B2".
 * - `words`: whole words anywhere. "pump b temperature" finds "Pump B Motor Temperature".
 * - `prefix`: the starts of words, from three letters, such as "vib".
 * - `inside`: any part of a word, in the `UNSPACED` scripts.
 * A saved pattern keeps its fit, so a change in the plant's nodes cannot loosen it.
 */
const FITS = ['phrase', 'words', 'prefix', 'inside'] as const;
export type Fit = (typeof FITS)[number];

export interface Pattern {
  pattern: string;
  fit: Fit;
}

/** A saved pattern. It goes on matching a renamed asset by the labels that the asset had before. */
export interface LastingPattern extends Pattern {
  formerly?: Record<string, AssetLabels> | null;
}

const SHORTEST_PREFIX = 3;
const MOST_CACHED_NAMES = 20_000;
/** Scripts that are written without spaces, or join their words into one, so that a word may begin anywhere. */
const UNSPACED =
  /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
const wordCache = new Map<string, string[]>();

export function wordsOf(text: string): string[] {
  let words = wordCache.get(text);
  if (!words) {
    const folded = text.normalize('NFKC').toLowerCase();
    // A name made of symbols alone is matched by those symbols.
    words = folded.match(/[\p{L}\p{N}\p{M}]+/gu) ?? folded.match(/[^\s"'“”‘’`]+/g) ?? [];
    if (wordCache.size >= MOST_CACHED_NAMES) wordCache.clear();
    wordCache.set(text, words);
  }
  return words;
}

/** The separator that `squash` puts before a word: only between digits, so that "Pump 1-1" is not "Pump 11". */
function jointBefore(word: string, previous: string | undefined): string {
  return /^\p{N}/u.test(word) && /\p{N}$/u.test(previous ?? '') ? '-' : '';
}

/** A key for comparing names, without case, spacing or punctuation. */
export function squash(text: string): string {
  return wordsOf(text)
    .map((word, index, words) => jointBefore(word, words[index - 1]) + word)
    .join('');
}

export const compareNames = new Intl.Collator('en', { numeric: true }).compare;

export function assetLabel({ asset, assetName }: Omit<Named, 'name'>): string {
  return assetName ?? asset;
}

/** A key for an asset. It includes the user, since two users may each have an asset with the same ID. */
export function assetKey({ user, asset }: { user: string; asset: string }): string {
  return JSON.stringify([user, asset]);
}

export function nameIncludesAsset(node: Named): boolean {
  const label = squash(assetLabel(node));
  return (
    label !== '' && (hasPhrase(wordsOf(node.name), label) || wordsOf(node.name).some((own) => isInside(own, label)))
  );
}

/** A node's name with its asset before it, unless the name already includes the asset. */
export function nameWithAsset(node: Named): string {
  return nameIncludesAsset(node) ? node.name : `${assetLabel(node)} · ${node.name}`;
}

/** A node's words in spoken order (area, asset, name): once with its asset's ID, and once with its asset's name. */
export function spellingsOf({ area, asset, assetName, name }: Named): string[][] {
  const spell = (own: string): string[] => [...(area ? wordsOf(area) : []), ...wordsOf(own), ...wordsOf(name)];
  return assetName ? [spell(asset), spell(assetName)] : [spell(asset)];
}

/** `spellingsOf`, or a cache of its results. */
type Speller = (node: Named) => string[][];

function hasPhrase(words: string[], phrase: string): boolean {
  return words.some((first, start) => {
    if (first[0] !== phrase[0] || first.length > phrase.length) return false;
    let offset = 0;
    for (let index = start; index < words.length && offset < phrase.length; index++) {
      const own = words[index] as string;
      const word = offset > 0 && phrase[offset] === '-' ? `-${own}` : own;
      if (offset > 0 && word === own && jointBefore(own, words[index - 1])) return false;
      if (!phrase.startsWith(word, offset)) return false;
      offset += word.length;
    }
    return offset === phrase.length;
  });
}

/** Whether `word` is part of `own`, a word in an `UNSPACED` script. It may not cut a number or a Latin word in two. */
function isInside(own: string, word: string): boolean {
  const isBreak = (at: number): boolean => {
    const [before = '', after = ''] = [own[at - 1], own[at]];
    return at === 0 || at === own.length || UNSPACED.test(before) || UNSPACED.test(after);
  };
  for (let at = UNSPACED.test(own) ? own.indexOf(word) : -1; at >= 0; at = own.indexOf(word, at + 1)) {
    if (isBreak(at) && isBreak(at + word.length)) return true;
  }
  return false;
}

/** Whether a typed word matches one word of a name, at the loosest fit. */
export function fitsLoosely(own: string, word: string): boolean {
  return (
    own === word ||
    (word.length >= SHORTEST_PREFIX && own.startsWith(word)) ||
    (own.includes(word) && isInside(own, word))
  );
}

export function matcher(
  { pattern, fit, formerly }: LastingPattern,
  spell: Speller = spellingsOf,
): (node: Named) => boolean {
  const phrase = squash(pattern);
  if (phrase === '*') return () => true;
  if (phrase === '') return () => false;
  const wanted = wordsOf(pattern);
  const hasWord = (words: string[], word: string): boolean =>
    words.includes(word) ||
    (fit !== 'words' && word.length >= SHORTEST_PREFIX && words.some((own) => own.startsWith(word))) ||
    (fit === 'inside' && words.some((own) => isInside(own, word)));
  // A short word such as the "B" of "Pump B" identifies the word before it, so the two must be adjacent.
  const isAttached = (words: string[], word: string, index: number): boolean =>
    word.length >= SHORTEST_PREFIX ||
    index === 0 ||
    (fit === 'inside' && words.some((own) => isInside(own, word))) ||
    words.some((own, at) => own === word && words[at - 1]?.startsWith(wanted[index - 1] as string));
  const fits = (words: string[]): boolean =>
    hasPhrase(words, phrase) ||
    (fit !== 'phrase' && wanted.every((word, index) => hasWord(words, word) && isAttached(words, word, index)));
  const fitsFormerLabels = ({ name, asset }: Named): boolean =>
    formerly != null && Object.hasOwn(formerly, asset) && spellingsOf({ name, asset, ...formerly[asset] }).some(fits);
  return (node) => spell(node).some(fits) || fitsFormerLabels(node);
}

/** The nodes at the strictest fit that finds any. */
export function matchNames<T extends Named>(pattern: string, nodes: T[], spell?: Speller): Pattern & { nodes: T[] } {
  for (const fit of FITS) {
    const found = nodes.filter(matcher({ pattern, fit }, spell));
    if (found.length > 0) return { pattern, fit, nodes: found };
  }
  return { pattern, fit: 'phrase', nodes: [] };
}

export interface NarrowMatch<T> extends Pattern {
  nodes: T[];
  isWholeAsset(node: T): boolean;
  /** The kind of thing whose whole name the pattern is, if any. */
  whole?: 'asset' | 'node' | 'area';
}

/**
 * Matches a name for a command that changes something. An asset's, a node's or an area's whole name matches only that,
 * so "Pump 1" does not include "Pump 1-1". Other patterns are matched as usual.
 */
export function matchNarrowly<T extends Named>(pattern: string, nodes: T[]): NarrowMatch<T> {
  const literal = (text: string): string => text.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
  for (const normalise of [literal, squash]) {
    const wanted = normalise(pattern);
    const calledBy = (namesOf: (node: T) => (string | undefined)[]): T[] =>
      nodes.filter((node) => namesOf(node).some((own) => own !== undefined && normalise(own) === wanted));
    const onAssets = calledBy(({ asset, assetName, area }) => [
      asset,
      assetName,
      area && `${area} ${assetName ?? asset}`,
    ]);
    const named = calledBy(({ name, asset, assetName }) => [
      name,
      `${asset} ${name}`,
      assetName && `${assetName} ${name}`,
    ]);
    const inArea = calledBy(({ area }) => [area]);
    const found = [onAssets, named, inArea].find(({ length }) => length > 0);
    const whole = found === named ? 'node' : found === inArea ? 'area' : 'asset';
    if (found) return { pattern, fit: 'phrase', nodes: found, isWholeAsset: () => found !== named, whole };
  }
  const joined = ({ name, asset, assetName, area }: Named): Named => ({
    name: asOneWord(name),
    asset: asOneWord(asset),
    assetName: assetName && asOneWord(assetName),
    area: area && asOneWord(area),
  });
  const strictly = matcher({ pattern: asOneWord(pattern), fit: 'phrase' });
  const strict = nodes.filter((node) => strictly(joined(node)));
  const found = strict.length > 0 ? { pattern, fit: 'phrase' as const, nodes: strict } : matchNames(pattern, nodes);
  const matches = strict.length > 0 ? (node: Named): boolean => strictly(joined(node)) : matcher(found);
  return { ...found, isWholeAsset: (node) => matches({ ...node, name: '' }) };
}

/** Makes one word of a number such as 1-1 or 2.4, so that its first part does not match it. */
function asOneWord(text: string): string {
  return text.replace(/(?<=\p{N})[-./](?=\p{N})/gu, 'x');
}

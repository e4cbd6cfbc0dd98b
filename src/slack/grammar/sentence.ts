/**
 * Splits typed text into words, keeping each word's punctuation and position. Throughout the grammar, `at`, `from`,
 * `to` and a match's `end` are indexes of words, and `to` and `end` are exclusive.
 */

interface Word {
  /** As typed, without quotes or the punctuation after it. */
  text: string;
  /** In lower case, to compare with the grammar's keywords. Empty for a quoted word, so that it matches no keyword. */
  key: string;
  /** The punctuation after the word. */
  mark: string;
  /** `start` and `end` are character offsets in the text. */
  start: number;
  end: number;
}

/** A value that was parsed from some words, and the position after those words. */
export interface PartMatch<T> {
  value: T;
  end: number;
}

/** A parser for one part of a command, such as a time. It returns undefined if that part does not begin at `at`. */
export type Part<T> = (sentence: Sentence, at: number) => PartMatch<T> | undefined;

const TOKEN =
  /["“”][^"“”]+["“”](?=$|[ ,;:.!?])|['‘`][^'‘’`]+['’`](?=$|[ ,;:.!?])|<[@#!][^<>]*>|[^ ,;<]+(?:,\d[^ ,;<]*)*|\S/g;
const QUOTED = /^["“”'‘`](.+)["“”'’`]$/;
const MARK = /^[,;:.!?…–—-]+$/;
const LONGEST_PHRASE = 5;

function readWords(text: string): Word[] {
  const words: Word[] = [];
  for (const { 0: token, index: start } of text.matchAll(TOKEN)) {
    const [last, quoted] = [words.at(-1), token.match(QUOTED)?.[1]];
    if (last && MARK.test(token)) last.mark += token;
    else if (quoted) words.push({ text: quoted.trim(), key: '', mark: '', start, end: start + token.length });
    else {
      const [, own = token, mark = ''] = token.match(/^(.*?[^:.!?…])([:.!?…]+)$/) ?? [];
      const key = own.toLowerCase().replace(/’/g, "'").replace(/[–—]/g, '-');
      words.push({
        text: own,
        key: key.replace(/^[("“*_]+(?=\w)|(?<=\w)[)"”*_]+$/g, ''),
        mark,
        start,
        end: start + own.length,
      });
    }
  }
  return words;
}

export class Sentence {
  readonly words: Word[];

  constructor(readonly text: string) {
    this.words = readWords(text);
  }

  get length(): number {
    return this.words.length;
  }

  key(at: number): string {
    return this.words[at]?.key ?? '';
  }

  /** The punctuation before a word. */
  markBefore(at: number): string {
    return this.words[at - 1]?.mark ?? '';
  }

  isQuoted(at: number): boolean {
    return this.words[at]?.key === '';
  }

  /** These words as typed, with any punctuation between them. A word that is alone loses its quotes. */
  typed(from: number, to: number): string {
    if (to - from <= 1) return from < to ? (this.words[from]?.text ?? '') : '';
    return this.text.slice(this.words[from]?.start, this.words[to - 1]?.end);
  }

  /** These words in lower case, with no punctuation but dashes. A quoted word becomes a lone `"`. */
  keys(from: number, to: number): string {
    const withDash = ({ key, mark }: Word, index: number): string =>
      index < to - from - 1 && /[-–—]/.test(mark) ? `${key} -` : key || '"';
    return this.words.slice(from, to).map(withDash).join(' ');
  }

  /** The text from a word on. If that is one quoted string, it loses its quotes. */
  rest(from: number): string {
    if (from >= this.length) return '';
    return from === this.length - 1 && this.isQuoted(from)
      ? this.typed(from, from + 1)
      : this.text.slice(this.words[from]?.start);
  }

  /** The text before a word. */
  before(at: number): string {
    return this.text.slice(0, this.words[at]?.start);
  }

  /** The whole text, with other words in place of some. */
  replaced(from: number, to: number, words: string): string {
    const before = this.before(from);
    const after = to > from ? this.text.slice(this.words[to - 1]?.end) : ` ${this.text.slice(before.length)}`;
    return `${before} ${words}${after}`.replace(/ +/g, ' ').trim();
  }

  /** The whole text, with everything from `from` on in quotes, which mark it as free text. */
  withTextQuoted(from: number): string {
    return `${this.before(from)}${quoted(this.rest(from))}`;
  }

  /** The longest run of at most `most` words from `at` that `read` accepts. A colon or a semicolon ends the run. */
  longest<T>(at: number, most: number, read: (keys: string) => T | undefined): PartMatch<T> | undefined {
    let last = at + 1;
    while (last < Math.min(this.length, at + most) && !/[:;]/.test(this.markBefore(last))) last++;
    for (let end = Math.min(last, this.length); end > at; end--) {
      const value = read(this.keys(at, end));
      if (value !== undefined) return { value, end };
    }
    return undefined;
  }
}

/** Makes a parser for a few fixed words. Its value is the pattern's first group that matched, or else the words. */
export function phrase(pattern: RegExp): Part<string> {
  const whole = new RegExp(`^(?:${pattern.source})$`);
  return (sentence, at) =>
    sentence.longest(at, LONGEST_PHRASE, (keys) => {
      const match = keys.match(whole);
      return match ? (match.slice(1).find(Boolean) ?? keys) : undefined;
    });
}

/** Curly quotes, since a button's value drops straight ones. */
export const quoted = (text: string): string => `“${text.replace(/["“”]/g, "'")}”`;

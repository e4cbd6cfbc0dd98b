import { asObject, asText, isObject, type JsonObject } from '../json.js';
import { countCharacters, escapedLength } from './escaping.js';

/** Collects what is wrong with a payload, and how much text it holds, while its blocks are walked. */
export class Inspection {
  readonly problems: string[] = [];
  characters = 0;

  report(path: string, problem: string): void {
    this.problems.push(`${path} ${problem}`);
  }

  /** Checks a list's size, and returns each object in it with its path. */
  list(path: string, value: unknown, least: number, most: number): [string, JsonObject][] {
    if (!Array.isArray(value)) {
      this.report(path, 'must be a list');
      return [];
    }
    if (value.length < least) this.report(path, `needs at least ${least} item`);
    if (value.length > most) this.report(path, `has ${value.length} items, over the limit of ${most}`);
    return value.map((item, index) => [`${path}[${index}]`, asObject(item)]);
  }

  /** Checks a required string, and returns its length. */
  string(path: string, value: unknown, most: number): number {
    return this.length(path, countCharacters(asText(value)), most);
  }

  optionalString(path: string, value: unknown, most: number): void {
    if (value !== undefined) this.string(path, value, most);
  }

  plainText(path: string, value: unknown, most: number): void {
    if (isObject(value) && value.type === 'mrkdwn') this.report(path, 'must be plain_text');
    else this.text(path, value, most);
  }

  text(path: string, value: unknown, most: number): void {
    const { type, text, verbatim, emoji } = asObject(value);
    if (type !== 'plain_text' && type !== 'mrkdwn') {
      this.report(path, 'must be a text object');
      return;
    }
    if (type === 'plain_text' && verbatim !== undefined) this.report(path, 'is plain_text, which has no verbatim');
    if (type === 'mrkdwn' && emoji !== undefined) this.report(path, 'is mrkdwn, which has no emoji');
    this.characters += this.length(path, escapedLength(asText(text), type), most);
  }

  unique(path: string, name: string, values: unknown[]): void {
    const seen = new Set<unknown>();
    for (const value of values) {
      if (value !== undefined && seen.has(value)) this.report(path, `repeats the ${name} "${String(value)}"`);
      seen.add(value);
    }
  }

  private length(path: string, length: number, most: number): number {
    if (length === 0) this.report(path, 'must be text that is not empty');
    if (length > most) this.report(path, `has ${length} characters, over the limit of ${most}`);
    return length;
  }
}

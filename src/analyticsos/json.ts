import { UserError } from '../runtime/errors.js';
import { formatCount } from '../text/numbers.js';
import { DEEPEST_NESTING, MOST_JSON_CONTAINERS } from './limits.js';

/** The JSON has too many objects and lists. A request for a smaller window may succeed. */
export class TooLargeError extends UserError {}

export type JsonObject = Record<string, unknown>;

/** A callback that receives the role given to a field of a reply, such as "the asset", for `doctor` to show. */
export type NoteFieldRole = (holder: object, key: string, role: string) => void;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
// "[" and "{" differ in one bit, as do "]" and "}".
const BRACKET_BIT = 0x20;
const OPENING = 0x7b;
const CLOSING = 0x7d;

function tooDeep(): UserError {
  return new UserError(`it is nested more than ${DEEPEST_NESTING} levels deep.`);
}

/** Refuses text that would exhaust the heap or the stack, before anything is built from it. */
function checkStructure(text: string): void {
  let depth = 0;
  let containers = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === QUOTE) {
      for (index++; index < text.length; index++) {
        const inner = text.charCodeAt(index);
        if (inner === QUOTE) break;
        if (inner === BACKSLASH) index++;
      }
    } else if ((code | BRACKET_BIT) === OPENING) {
      if (++depth > DEEPEST_NESTING) throw tooDeep();
      if (++containers > MOST_JSON_CONTAINERS) {
        throw new TooLargeError(`it is too large: over ${formatCount(MOST_JSON_CONTAINERS)} objects and lists.`);
      }
    } else if ((code | BRACKET_BIT) === CLOSING) {
      depth--;
    }
  }
}

/** Names the likely cause. The text is never quoted: an error page may echo credentials. */
function diagnose(text: string, error: SyntaxError): string {
  const trimmed = text.trim();
  if (trimmed === '') return 'it is empty.';
  if (trimmed.startsWith('<')) return 'it is an HTML or XML page, not JSON.';
  if (/[{,]\s*[‘’“”][^‘’“”]*[‘’“”]\s*:/.test(trimmed.slice(0, 100_000))) {
    return 'it has curly quotes, as from a word processor or web page. JSON needs straight double quotes.';
  }
  if (/^[[\s]*\{\s*u?'|:\s*(True|False|None)\s*[,}]/.test(trimmed)) {
    return 'it is a Python printout, not JSON. Write it with json.dump() rather than print().';
  }
  if (!/^[[{]/.test(trimmed)) {
    return 'it is not JSON: it does not start with [ or {. Remove any comment, heading or code fence.';
  }
  const position = Number(error.message.match(/position (\d+)/)?.[1] ?? Number.NaN);
  if (error.message.includes('end of JSON') || position >= text.trimEnd().length) {
    return 'its JSON is cut off before the end.';
  }
  const line =
    Number.isNaN(position) || !trimmed.includes('\n') ? '' : ` at line ${text.slice(0, position).split('\n').length}`;
  return `its JSON is not valid${line}. Look for a comment or a stray comma.`;
}

/**
 * Replaces the bare NaN and Infinity that Python writes with null, so that one cannot make a whole reply unreadable.
 */
function nullForNonNumbers(text: string): string {
  let isInString = false;
  return text.replace(/\\.|"|\bNaN\b|-?\bInfinity\b/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || /^["\\]/.test(token) ? token : 'null';
  });
}

function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > DEEPEST_NESTING) throw tooDeep();
  if (Array.isArray(value)) for (const child of value) checkDepth(child, depth + 1);
  else for (const key in value) checkDepth((value as JsonObject)[key], depth + 1);
}

export function parseJson(text: string): unknown {
  // Shorter text cannot hold too many objects, and walking what it parses to is cheaper than scanning it.
  const isLong = text.length > 3 * MOST_JSON_CONTAINERS;
  if (isLong) checkStructure(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (!isLong) checkStructure(text);
    const mended = /NaN|Infinity/.test(text) ? nullForNonNumbers(text) : text;
    if (mended !== text) return parseJson(mended);
    throw new UserError(diagnose(text, error as SyntaxError));
  }
  if (!isLong) checkDepth(value, 1);
  return value;
}

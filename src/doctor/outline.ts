import { isObject, type NoteFieldRole } from '../analyticsos/json.js';
import { clip } from '../text/clip.js';

/** The keys and types of a response, with no value, so that it can go into a bug report. */

const MOST_LINES = 150;
const MOST_KEYS = 60;
/**
 * Keys that look like field names. Any other key is hidden, as it may be plant data: a node's name, an ID or a date.
 */
const FIELD_NAME = /^(@odata\.)?[_$]?[a-z][a-zA-Z_]*(_\d\d|\d)?$/;

/** All the values seen at one path: their JSON types, what the parser took them for, and their children. */
class Shape {
  readonly types = new Set<string>();
  readonly roles = new Set<string>();
  readonly parts = new Map<string, Shape>();

  part(key: string): Shape {
    const part = this.parts.get(key) ?? new Shape();
    this.parts.set(key, part);
    return part;
  }
}

function typeOf(value: unknown): string {
  if (Array.isArray(value)) return 'list';
  return value === null ? 'null' : typeof value;
}

export class Outline {
  readonly #roles = new WeakMap<object, Map<string, string>>();
  #bodies: unknown[] = [];

  /** Called by the parser to say what it took a field for. */
  readonly note: NoteFieldRole = (holder, key, role) => {
    this.#roles.set(holder, (this.#roles.get(holder) ?? new Map()).set(key, role));
  };

  add(body: unknown): void {
    this.#bodies.push(body);
  }

  /** Returns one merged outline of the bodies added since the last call. */
  takeLines(): string[] {
    const root = new Shape();
    for (const body of this.#bodies.splice(0)) this.#addToShape(body, root);
    const lines = root.types.size === 0 ? [] : this.#linesOf('(the reply)', root, '');
    return lines.length > MOST_LINES
      ? [...lines.slice(0, MOST_LINES), `… and ${lines.length - MOST_LINES} more`]
      : lines;
  }

  #addToShape(value: unknown, shape: Shape): void {
    shape.types.add(typeOf(value));
    if (typeof value !== 'object' || value === null) return;
    const roles = this.#roles.get(value);
    if (roles?.has('timestamp_evaluation_end')) shape.roles.add('a manifest');
    for (const [key, inner] of Object.entries(value)) {
      const isFieldName = FIELD_NAME.test(key) && (shape.parts.size < MOST_KEYS || shape.parts.has(key));
      // A key that is a node's name is hidden, even if it looks like a field name.
      const isKeyedByName = isObject(inner) && (inner.node ?? (roles?.has(key) && key)) === key;
      const part = shape.part(Array.isArray(value) ? '[each]' : isFieldName && !isKeyedByName ? key : '(a name)');
      const role = roles?.get(key);
      if (role) part.roles.add(role);
      this.#addToShape(inner, part);
    }
  }

  #linesOf(key: string, { types, roles, parts }: Shape, indent: string): string[] {
    const taken = roles.size > 0 ? `  ← ${[...roles].join(', ')}` : '';
    return [
      `${indent}${clip(key, 60)}: ${[...types].join(' or ')}${taken}`,
      ...[...parts].flatMap(([name, part]) => this.#linesOf(name, part, `${indent}  `)),
    ];
  }
}

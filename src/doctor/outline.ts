import { isObject, type Note } from '../analyticsos/json.js';
import { clip } from '../text/clip.js';

/** The keys and types of a response, with no value, so that it can go into a bug report. */

const MOST_LINES = 150;
const MOST_KEYS = 60;
/** A key that is not such a word may itself be the plant's data: a node's name, an ID or a date. */
const FIELD_NAME = /^(@odata\.)?[_$]?[a-z][a-zA-Z_]*(_\d\d|\d)?$/;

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

  readonly note: Note = (holder, key, role) => {
    this.#roles.set(holder, (this.#roles.get(holder) ?? new Map()).set(key, role));
  };

  add(body: unknown): void {
    this.#bodies.push(body);
  }

  /** Of the bodies added since the last call, as one. */
  takeLines(): string[] {
    const root = new Shape();
    for (const body of this.#bodies.splice(0)) this.#measure(body, root);
    const lines = root.types.size === 0 ? [] : this.#linesOf('(the reply)', root, '');
    return lines.length > MOST_LINES
      ? [...lines.slice(0, MOST_LINES), `… and ${lines.length - MOST_LINES} more`]
      : lines;
  }

  #measure(value: unknown, shape: Shape): void {
    shape.types.add(typeOf(value));
    if (typeof value !== 'object' || value === null) return;
    const roles = this.#roles.get(value);
    if (roles?.has('timestamp_evaluation_end')) shape.roles.add('a manifest');
    for (const [key, inner] of Object.entries(value)) {
      const isNamed = FIELD_NAME.test(key) && (shape.parts.size < MOST_KEYS || shape.parts.has(key));
      const isByName = isObject(inner) && (inner.node ?? (roles?.has(key) && key)) === key;
      const part = shape.part(Array.isArray(value) ? '[each]' : isNamed && !isByName ? key : '(a name)');
      const role = roles?.get(key);
      if (role) part.roles.add(role);
      this.#measure(inner, part);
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

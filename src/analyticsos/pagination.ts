import { isManifest } from './envelope.js';
import { readFlag, readNumber } from './fields.js';
import { isObject, type JsonObject, type NoteFieldRole } from './json.js';

/**
 * Works out whether a reply is complete, and how to ask for the rest. The vendor documents no pagination, so the usual
 * forms are recognised by name, in the body and the headers: a next link, a cursor or page token, a page count, or an
 * offset and a total.
 *
 * A reply is incomplete if it points to a next page, counts more manifests or pages than came, is as long as its stated
 * limit with no other sign of its end, or says that it is cut short with a flag, a warning or HTTP 206.
 */

interface Field {
  /** The key in lower case, without punctuation. */
  name: string;
  key: string;
  value: unknown;
  holder: JsonObject;
  /** The `name` of the parent field. Empty at the top level. */
  within: string;
}

export interface Pagination {
  /** Ways to ask for the next page, likeliest first: a link, or a parameter to set. */
  next: (string | [name: string, value: string])[];
  /** Why there must be more than has been received; undefined if nothing says so. */
  missing: string | undefined;
  /** How many manifests the reply says there are on all pages. */
  total: number | undefined;
}

const NAMES = {
  next: /^(odata)?next(page|records)?(link|url|uri|href)?$/,
  cursor: /^((next|end)(page)?(cursor|token|marker)|cursor|continuation(token)?|scrollid)$/,
  hasMore: /^(has|is)?(more|next)(pages?|results|data|items|records)?(available)?$/,
  isLast: /^(is)?(last(page)?|done|complete)$/,
  isCut:
    /^(is|was|results?)?(truncated|partial|incomplete|limited|capped)(results?|data|response)?$|^limit(reached|exceeded)$|^timedout$/,
  page: /^((current)?page(number|num|no|index)?|number)$/,
  pages: /^((total|num|numberof)?pages|pages?count|lastpage)$/,
  total: /^(total(count|items|results|records|elements|size|hits|entries)?|(odata)?count|numfound)$/,
  remaining: /^(remaining|omitted)(count|items|results|records)?$/,
  offset: /^(next)?(offset|skip)$/,
  size: /^(limit|pagesize|perpage|maxresults)$/,
  remark: /^(status|warnings?|message|note|notice)$/,
};
const SAYS_IT_IS_CUT = /(?<!not )\b(truncat|incomplete|partial\b)|too many (results|records)|only the first/i;
const NOT_ABOUT_PAGES = /rate|quota|^request|^query|param|^prev|^self$|^first$/;
const DEEPEST = 4;

const nameOf = (key: string): string => key.toLowerCase().replace(/^x-|[^a-z]/g, '');

export function saysMoreIsLeft(key: string, value: unknown): boolean {
  return (value === true || value === 'true') && (NAMES.isCut.test(nameOf(key)) || NAMES.hasMore.test(nameOf(key)));
}

function fieldsIn(holder: unknown, within: string = '', depth: number = 1): Field[] {
  if (!isObject(holder) || depth > DEEPEST || (depth > 1 && isManifest(holder))) return [];
  return Object.entries(holder).flatMap(([key, value]): Field[] => {
    const name = nameOf(key);
    // When the body is a single manifest, its counts and limits describe the machine, not the pagination.
    if (NOT_ABOUT_PAGES.test(name) || (isManifest(holder) && !/next|more|pag|links|meta/.test(name))) return [];
    const links = Array.isArray(value) && name === 'links' ? value.filter(isObject) : [];
    return [
      { name, key, value, holder, within },
      ...links.map((link) => ({ name: nameOf(String(link.rel)), key, value: link.href ?? link.url, holder, within })),
      ...fieldsIn(value, name, depth + 1),
    ];
  });
}

/** The pagination fields in the Link, Content-Range and X-* headers. */
function headerFields({ link, ...headers }: Record<string, string>): Field[] {
  const next = [...(link ?? '').matchAll(/<([^>]*)>([^<]*)/g)].find(([, , rest]) =>
    /;\s*rel\s*=\s*("([^"]*\s)?next[\s"]|next\b)/i.test(rest ?? ''),
  );
  const total = headers['content-range']?.match(/^(?!bytes).*\/(\d+)$/)?.[1];
  const own = Object.entries(headers).filter(([key]) => key.startsWith('x-'));
  const named = own.map(([key, value]) => [key.slice(2).replace('pagination-', '').replaceAll('-', '_'), value]);
  return fieldsIn({ ...Object.fromEntries(named), ...(next && { next_link: next[1] }), ...(total && { total }) });
}

/** The query parameters in which a cursor might be sent back, likeliest first. */
function cursorParameters({ key, name, value }: Field): [string, string][] {
  const bare = key.replace(/^(next|end)_?(.)/i, (_all, _prefix, first: string) => first.toLowerCase());
  const likeliest = name === 'endcursor' ? 'after' : name === 'nexttoken' ? key : name === 'next' ? 'cursor' : bare;
  return [...new Set([likeliest, key, 'cursor', 'page_token', 'after'])].map((one) => [one, String(value)]);
}

/** The ways to ask for the next page that one field suggests. A small number may be a page, an offset or a cursor. */
function pointersIn(field: Field): Pagination['next'] {
  const { name, key, value, within } = field;
  if (typeof value !== 'number' && (typeof value !== 'string' || /^(|true|false)$/i.test(value))) return [];
  const isNext = NAMES.next.test(name);
  if (!isNext && !NAMES.next.test(within)) return NAMES.cursor.test(name) ? cursorParameters(field) : [];
  const isLink = /link|url|uri|href/.test(name) || /^(https?:\/\/|\?)|\?\w+=/.test(String(value));
  if (isLink || (String(value).startsWith('/') && String(value).includes('/', 1))) return [String(value)];
  if (!isNext) return [[key, String(value)]];
  if (!/^\d{1,6}$/.test(String(value))) return cursorParameters(field);
  return Number(value) > 0 ? [['page', String(value)], ['offset', String(value)], ...cursorParameters(field)] : [];
}

/** One page of a reply, and how much has been received so far. */
export interface PaginationInput {
  body: unknown;
  headers: Record<string, string>;
  status: number;
  /** The number of manifests on this page. */
  count: number;
  /** The number of manifests so far, including this page's. */
  received: number;
  /** The number of pages so far, including this one. */
  pages: number;
}

export function readPagination(
  { body, headers, status, count, received, pages }: PaginationInput,
  note?: NoteFieldRole,
): Pagination {
  const fields = [...headerFields(headers), ...fieldsIn(body)];
  for (const { name, holder, key } of note ? fields : []) {
    if (Object.values(NAMES).some((names) => names !== NAMES.remark && names.test(name))) note?.(holder, key, 'paging');
  }
  const named = (names: RegExp): Field[] => fields.filter(({ name }) => names.test(name));
  const numbered = (names: RegExp): Field | undefined =>
    named(names)
      .filter(({ value }) => typeof readNumber(value) === 'number')
      .sort((a, b) => Number(b.value) - Number(a.value))[0];
  const numberOf = (names: RegExp): number | undefined => readNumber(numbered(names)?.value) ?? undefined;
  const says = (names: RegExp, answer: boolean): boolean =>
    named(names).some(({ value }) => typeof value !== 'number' && readFlag(value) === answer && value !== '1');

  const [total, pageCount] = [numberOf(NAMES.total), numberOf(NAMES.pages)];
  const saysLast = says(NAMES.hasMore, false) || says(NAMES.isLast, true);
  const saysMore = says(NAMES.hasMore, true) || says(NAMES.isLast, false) || (numberOf(NAMES.remaining) ?? 0) > 0;
  const isShort = received < (total ?? 0);
  // The last page may still carry a cursor, for resuming later. Only a field named "next…" is followed from there.
  const isPastEnd = !saysMore && !isShort && (count === 0 || (total !== undefined && total > count));
  const pointers = saysLast
    ? []
    : fields.flatMap((field) => (isPastEnd && !/^(odata)?next/.test(field.name) ? [] : pointersIn(field)));
  const hasNoEnd = total === undefined && pageCount === undefined && !saysLast && named(/next/).length === 0;
  const isCut =
    says(NAMES.isCut, true) || named(NAMES.remark).some(({ value }) => SAYS_IT_IS_CUT.test(JSON.stringify(value)));
  const reasons: [boolean, string][] = [
    [isShort, `it counts ${total} manifests, and ${received} came`],
    [pages < (pageCount ?? 0), `it counts ${pageCount} pages`],
    [saysMore || pointers.length > 0, 'it says that there is more'],
    [hasNoEnd && count > 0 && count >= (numberOf(NAMES.size) ?? Infinity), 'it is as long as its limit allows'],
    [isCut || (status === 206 && total === undefined), 'it says that it is cut short'],
  ];
  const missing = reasons.find(([holds]) => holds)?.[1];
  if (missing === undefined || pointers.length > 0 || count === 0) return { next: pointers, missing, total };

  // More is missing but the reply gives no link or cursor, so guess a page number or an offset.
  const [page, offset] = [numbered(NAMES.page), numbered(NAMES.offset)];
  const nextPage = String(Number(page?.value ?? pages) + 1);
  const byPage = [...new Set(['page', page?.key ?? 'page'])].map((key): [string, string] => [key, nextPage]);
  const byOffset: [string, string] = [offset?.name === 'skip' ? 'skip' : 'offset', String(received)];
  const isPaged = page !== undefined || pageCount !== undefined;
  // A reply that only says that it is cut short gives no reason to think that it has pages.
  const guesses = isPaged ? byPage : offset || isShort || saysMore ? [byOffset, ...byPage] : [];
  return { next: guesses, missing, total };
}

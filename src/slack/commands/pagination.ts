import type { ReadCommandContext } from './command.js';

export interface ListPage<T> {
  items: T[];
  hasMore: boolean;
  /** " · page 2 of 6", or nothing for a single page. */
  label: string;
}

export function pageBounds(
  { question, pageSize }: ReadCommandContext,
  usualSize: number,
): { offset: number; limit: number } {
  const limit = pageSize ?? usualSize;
  return { offset: question.page * limit, limit };
}

export function pageOf<T>(context: ReadCommandContext, all: T[], usualSize: number): ListPage<T> {
  const { offset, limit } = pageBounds(context, usualSize);
  const pages = Math.ceil(all.length / limit);
  const { page } = context.question;
  const label =
    page >= Math.max(pages, 1)
      ? ' · nothing on this page any more'
      : pages > 1
        ? ` · page ${page + 1} of ${pages}`
        : '';
  return { items: all.slice(offset, offset + limit), hasMore: offset + limit < all.length, label };
}

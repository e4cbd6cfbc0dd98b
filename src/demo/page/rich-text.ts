import type { RichTextBlock, RichTextBlockElement, RichTextElement } from '@slack/types';
import type { Context } from './context.js';
import { type Child, el } from './dom.js';
import { link, mention } from './inline.js';

const STYLE_TAGS = { code: 'code', bold: 'strong', italic: 'em', strike: 's' } as const;

function unstyled(element: RichTextElement, context: Context): Child {
  switch (element.type) {
    case 'text':
      return element.text;
    case 'user':
      return mention('@', element.user_id, context);
    case 'usergroup':
      return mention('@', element.usergroup_id, context);
    case 'broadcast':
      return mention('@', element.range, context);
    case 'channel':
      return mention('#', element.channel_id, context);
    case 'link':
      return link(element.url, element.text ?? element.url);
    case 'emoji':
      return `:${element.name}:`;
    case 'date':
      return element.fallback ?? new Date(element.timestamp * 1000).toLocaleString();
    default:
      return undefined;
  }
}

function inline(element: RichTextElement, context: Context): Child {
  const style: Record<string, unknown> = { ...('style' in element ? element.style : {}) };
  return Object.entries(STYLE_TAGS).reduce<Child>(
    (child, [name, tag]) => (style[name] ? el(tag, {}, child) : child),
    unstyled(element, context),
  );
}

function part(element: RichTextBlockElement, context: Context): HTMLElement {
  if (element.type === 'rich_text_list') {
    const items = element.elements.map((item) => el('li', {}, part(item, context)));
    return el(element.style === 'ordered' ? 'ol' : 'ul', {}, ...items);
  }
  const tag = ({ rich_text_section: 'p', rich_text_quote: 'blockquote', rich_text_preformatted: 'pre' } as const)[
    element.type
  ];
  return el(tag, {}, ...element.elements.map((child) => inline(child, context)));
}

export function richText(block: RichTextBlock, context: Context): HTMLElement {
  return el('div', {}, ...block.elements.map((element) => part(element, context)));
}

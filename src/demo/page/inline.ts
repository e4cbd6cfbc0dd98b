import type { Context } from './context.js';
import { type Child, el } from './dom.js';

export function decode(text: string): string {
  return text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
}

export function mention(sigil: '@' | '#', id: string, context: Context): HTMLElement {
  return el('span', { class: 'mention' }, sigil + context.nameOf(id));
}

/** Anything but a web address is shown as text, so a message cannot carry a script link. */
export function link(url: string, label: string): Child {
  return /^https?:\/\//.test(url) ? el('a', { href: url, target: '_blank', rel: 'noreferrer' }, label) : label;
}

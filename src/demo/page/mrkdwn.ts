import type { Context } from './context.js';
import { type Child, el } from './dom.js';
import { decode, link, mention } from './inline.js';

const MARKUP = /(```[\s\S]+?```|`[^`\n]+`|<[^<>\n]+>|(?<!\w)(?:\*[^*\n]+\*|_[^_\n]+_|~[^~\n]+~)(?!\w))/;
const STYLE_TAGS: Record<string, 'strong' | 'em' | 's'> = { '*': 'strong', _: 'em', '~': 's' };

function token(body: string, context: Context): Child {
  const [target = '', label] = body.split('|').map(decode);
  if (target.startsWith('@')) return mention('@', target.slice(1), context);
  if (target.startsWith('#')) return mention('#', target.slice(1), context);
  if (target.startsWith('!date^')) return label;
  if (target.startsWith('!')) return mention('@', target.replace(/^!(subteam\^)?/, ''), context);
  return link(target, label || target);
}

function marked(piece: string, context: Context): Child {
  if (piece.startsWith('```')) return el('pre', {}, decode(piece.slice(3, -3).replace(/^\n/, '')));
  const inner = piece.slice(1, -1);
  if (piece.startsWith('<')) return token(inner, context);
  const tag = STYLE_TAGS[piece.charAt(0)];
  return tag ? el(tag, {}, ...mrkdwn(inner, context)) : el('code', {}, decode(inner));
}

export function mrkdwn(text: string, context: Context): Child[] {
  return text.split(MARKUP).map((piece, index) => (index % 2 === 1 ? marked(piece, context) : decode(piece)));
}

export function textObject({ type, text }: { type: string; text: string }, context: Context): Child[] {
  return type === 'mrkdwn' ? mrkdwn(text, context) : [decode(text)];
}

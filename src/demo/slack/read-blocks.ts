import { asList, asObject, asText, type JsonObject, objectsIn } from '../json.js';
import { unescapeText } from './escaping.js';
import type { Block } from './types.js';

/** A message, a reply or a view. */
export interface Readable {
  blocks?: readonly unknown[];
  text?: string;
  title?: unknown;
}

export interface Button {
  label: string;
  actionId: string;
  value: string | undefined;
}

export interface PlacedButton extends Button {
  blockId: string;
  element: JsonObject;
}

function shown(textObject: unknown): string {
  return unescapeText(asText(asObject(textObject).text));
}

function richText(node: JsonObject): string {
  const children = objectsIn(node.elements).map(richText);
  switch (node.type) {
    case 'rich_text':
    case 'rich_text_list':
      return children.join('\n');
    case 'user':
      return `<@${node.user_id}>`;
    case 'channel':
      return `<#${node.channel_id}>`;
    case 'usergroup':
      return `<!subteam^${node.usergroup_id}>`;
    case 'broadcast':
      return `<!${node.range}>`;
    case 'emoji':
      return `:${node.name}:`;
    default:
      return asText(node.text ?? node.url ?? node.fallback) + children.join('');
  }
}

/** A menu's options count as buttons: each is one thing that a person can choose. */
function buttonElements(block: Block): JsonObject[] {
  const elements = objectsIn(block.type === 'actions' ? block.elements : [block.accessory]);
  return elements.flatMap((element) => {
    if (element.type !== 'static_select') return element.type === 'button' ? [element] : [];
    return objectsIn(element.options).map((option) => ({
      ...option,
      type: element.type,
      action_id: element.action_id,
    }));
  });
}

function linesOf(block: Block): string[] {
  const buttons = buttonElements(block).map((button) => `[${shown(button.text)}]`);
  switch (block.type) {
    case 'rich_text':
      return [richText(block)];
    case 'context':
      return [asList(block.elements).map(shown).join(' ')];
    case 'input':
      return [shown(block.label), shown(block.hint)];
    case 'data_visualization':
      return [asText(block.title)];
    case 'table':
      return asList(block.rows).map((row) => objectsIn(row).map(richText).join(' | '));
    default:
      return [shown(block.text), ...asList(block.fields).map(shown), buttons.join(' ')];
  }
}

/** The text that a person sees, with entities decoded. `text` is a fallback, used only when there are no blocks. */
export function textOf(target: Readable): string {
  const blocks = objectsIn(target.blocks);
  const lines = blocks.length > 0 ? blocks.flatMap(linesOf) : [unescapeText(target.text ?? '')];
  return [shown(target.title), ...lines].filter((line) => line !== '').join('\n');
}

/** A block's ID. Like Slack, the stand-in generates an ID for a block that has none. */
export function blockIdOf(block: Block, index: number): string {
  return asText(block.block_id) || `block-${index}`;
}

export function placedButtonsOf(target: Readable): PlacedButton[] {
  return objectsIn(target.blocks).flatMap((block, index) =>
    buttonElements(block).map((element, position) => ({
      label: shown(element.text),
      actionId: asText(element.action_id) || `action-${position}`,
      value: element.value as string | undefined,
      blockId: blockIdOf(block, index),
      element,
    })),
  );
}

export function buttonsOf(target: Readable): Button[] {
  return placedButtonsOf(target).map(({ label, actionId, value }) => ({ label, actionId, value }));
}

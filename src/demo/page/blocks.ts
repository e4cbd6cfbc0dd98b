import type { Button, KnownBlock, SectionBlock, StaticSelect, TableBlock } from '@slack/types';
import { blockButton, menuButton } from './buttons.js';
import type { Context } from './context.js';
import { el } from './dom.js';
import { inputBlock } from './inputs.js';
import { lineChart } from './line-chart.js';
import { textObject } from './mrkdwn.js';
import type { Place } from './protocol.js';
import { richText } from './rich-text.js';

function unsupported(type: string): HTMLElement {
  return el('p', { class: 'muted' }, `The demo cannot show a ${type} here.`);
}

function control(element: { type: string }, place: Place, context: Context): HTMLElement {
  if (element.type === 'static_select') return menuButton(element as StaticSelect, place, context);
  return element.type === 'button' ? blockButton(element as Button, place, context) : unsupported(element.type);
}

function section({ text, fields, accessory }: SectionBlock, place: Place, context: Context): HTMLElement {
  const cells = fields?.map((field) => el('p', {}, ...textObject(field, context)));
  const body = el(
    'div',
    {},
    text && el('p', {}, ...textObject(text, context)),
    cells && el('div', { class: 'fields' }, ...cells),
  );
  return el('div', { class: 'section' }, body, accessory && control(accessory, place, context));
}

function table({ rows }: TableBlock, context: Context): HTMLElement {
  const lines = rows.map((row) =>
    el('tr', {}, ...row.map((cell) => el('td', {}, cell.type === 'rich_text' ? richText(cell, context) : cell.text))),
  );
  return el('div', { class: 'table' }, el('table', {}, ...lines));
}

function renderBlock(block: KnownBlock, index: number, place: Place, context: Context): HTMLElement {
  switch (block.type) {
    case 'header':
      return el('h3', {}, ...textObject(block.text, context));
    case 'section':
      return section(block, place, context);
    case 'context': {
      const parts = block.elements.map((part) => 'text' in part && el('p', {}, ...textObject(part, context)));
      return el('div', { class: 'context muted' }, ...parts);
    }
    case 'divider':
      return el('hr');
    case 'actions':
      return el('div', { class: 'actions' }, ...block.elements.map((element) => control(element, place, context)));
    case 'rich_text':
      return richText(block, context);
    case 'data_visualization':
      return lineChart(block);
    case 'table':
      return table(block, context);
    case 'input':
      return inputBlock(block, index, context);
    default:
      return unsupported(block.type);
  }
}

export function renderBlocks(blocks: KnownBlock[], place: Place, context: Context): HTMLElement {
  return el('div', { class: 'blocks' }, ...blocks.map((block, index) => renderBlock(block, index, place, context)));
}

import { asObject } from '../json.js';
import { checkChart, checkTable } from './data-limits.js';
import { checkElement, ID_LENGTH } from './element-limits.js';
import type { Inspection } from './inspection.js';
import { checkRichText } from './rich-text-limits.js';
import type { Block, Surface } from './types.js';

const BLOCKS: Record<Surface, number> = { message: 50, modal: 100, home: 100 };
const CHARTS: Record<Surface, number> = { message: 2, modal: 0, home: 0 };
const TEXT_LENGTH = 3000;
const FIELDS = 10;
const FIELD_LENGTH = 2000;
const HEADER_LENGTH = 150;
const INPUT_LABEL_LENGTH = 2000;
const CONTEXT_ELEMENTS = 10;
const ACTION_ELEMENTS = 25;

type BlockCheck = (check: Inspection, path: string, block: Block) => void;

function checkSection(check: Inspection, path: string, block: Block): void {
  if (block.text !== undefined || block.fields === undefined) check.text(`${path}.text`, block.text, TEXT_LENGTH);
  if (block.fields !== undefined) {
    for (const [at, field] of check.list(`${path}.fields`, block.fields, 1, FIELDS)) {
      check.text(at, field, FIELD_LENGTH);
    }
  }
  if (block.accessory !== undefined) checkElement(check, `${path}.accessory`, asObject(block.accessory));
}

function checkContext(check: Inspection, path: string, block: Block): void {
  for (const [at, element] of check.list(`${path}.elements`, block.elements, 1, CONTEXT_ELEMENTS)) {
    check.text(at, element, TEXT_LENGTH);
  }
}

function checkActions(check: Inspection, path: string, block: Block): void {
  const elements = check.list(`${path}.elements`, block.elements, 1, ACTION_ELEMENTS);
  for (const [at, element] of elements) checkElement(check, at, element);
  const actionIds = elements.map(([, element]) => element.action_id);
  check.unique(path, 'action_id', actionIds);
}

function checkInput(check: Inspection, path: string, block: Block): void {
  check.plainText(`${path}.label`, block.label, INPUT_LABEL_LENGTH);
  if (block.hint !== undefined) check.plainText(`${path}.hint`, block.hint, INPUT_LABEL_LENGTH);
  checkElement(check, `${path}.element`, asObject(block.element));
}

const CHECKS = new Map<unknown, BlockCheck>([
  ['actions', checkActions],
  ['context', checkContext],
  ['data_visualization', checkChart],
  ['divider', () => {}],
  ['header', (check, path, block) => check.plainText(`${path}.text`, block.text, HEADER_LENGTH)],
  ['input', checkInput],
  ['rich_text', checkRichText],
  ['section', checkSection],
  ['table', checkTable],
]);

export function checkBlocks(check: Inspection, value: unknown, surface: Surface): void {
  const blocks = check.list('blocks', value, 0, BLOCKS[surface]);
  for (const [path, block] of blocks) {
    check.optionalString(`${path}.block_id`, block.block_id, ID_LENGTH);
    const checkBlock = CHECKS.get(block.type);
    if (checkBlock) checkBlock(check, path, block);
    else check.report(path, `has a type that the stand-in does not know: ${String(block.type)}`);
    if (block.type === 'table' && surface === 'modal') check.report(path, 'is a table, which a modal cannot hold');
  }
  const blockIds = blocks.map(([, block]) => block.block_id);
  check.unique('blocks', 'block_id', blockIds);
  if (blocks.filter(([, block]) => block.type === 'data_visualization').length > CHARTS[surface]) {
    check.report('blocks', `may have ${CHARTS[surface]} data_visualization blocks in a ${surface}`);
  }
}

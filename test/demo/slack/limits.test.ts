import { describe, expect, test } from 'vitest';
import { validateMessage } from '../../../src/demo/slack/limits.js';
import { buttonsOf, textOf } from '../../../src/demo/slack/read-blocks.js';
import { actions, button, plain, section } from '../../support/stand-in-clients.js';

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const rich = (...elements) => ({ type: 'rich_text', elements: [{ type: 'rich_text_section', elements }] });
const select = (options) => ({ type: 'static_select', options });
const option = (value) => ({ text: plain('o'), value });

function chart(points, series = 1, categories = many(points, String)) {
  const data = many(points, (index) => ({ label: String(index), value: index }));
  const lines = many(series, (index) => ({ name: `s${index}`, data }));
  return {
    type: 'data_visualization',
    title: 't',
    chart: { type: 'line', series: lines, axis_config: { categories } },
  };
}

describe('a Block Kit limit admits its own size and refuses one more', () => {
  test.each([
    ['blocks', 50, (n) => many(n, () => ({ type: 'divider' }))],
    ['section text', 3000, (n) => [section('x'.repeat(n))]],
    ['ampersands, which are escaped', 600, (n) => [section('&'.repeat(n))]],
    [
      'entities, which already are',
      600,
      (n) => [{ type: 'section', text: { type: 'mrkdwn', text: '&amp;'.repeat(n) } }],
    ],
    ['fields', 10, (n) => [{ type: 'section', fields: many(n, () => plain('f')) }]],
    ['field text', 2000, (n) => [{ type: 'section', fields: [plain('x'.repeat(n))] }]],
    ['header', 150, (n) => [{ type: 'header', text: plain('🔴'.repeat(n)) }]],
    ['context elements', 10, (n) => [{ type: 'context', elements: many(n, () => plain('c')) }]],
    ['buttons', 25, (n) => [actions(...many(n, (index) => button(`b${index}`)))]],
    ['button label', 75, (n) => [actions(button('x'.repeat(n)))]],
    ['button value', 2000, (n) => [actions(button('b', 'x'.repeat(n)))]],
    ['options', 100, (n) => [actions(select(many(n, (index) => option(`v${index}`))))]],
    ['option value', 75, (n) => [actions(select([option('x'.repeat(n))]))]],
    ['block_id', 255, (n) => [{ type: 'divider', block_id: 'x'.repeat(n) }]],
    ['rich text, counted raw', 10_000, (n) => [rich({ type: 'text', text: '&'.repeat(n) })]],
    ['charts', 2, (n) => many(n, () => chart(2))],
    ['points', 20, (n) => [chart(n)]],
    ['series', 12, (n) => [chart(2, n)]],
    ['table rows', 100, (n) => [{ type: 'table', rows: many(n, () => [{ type: 'raw_text', text: 'c' }]) }]],
  ])('for %s, at %i', (_name, limit, blocks) => {
    expect(validateMessage({ text: 't', blocks: blocks(limit) }, 'message')).toEqual([]);
    expect(validateMessage({ text: 't', blocks: blocks(limit + 1) }, 'message')).not.toEqual([]);
  });
});

test.each([
  ['empty text', [section('')], /not empty/],
  ['an empty rich text element', [rich({ type: 'text', text: '' })], /not empty/],
  ['an empty rich text section', [rich()], /at least 1/],
  ['a repeated block_id', many(2, () => ({ type: 'divider', block_id: 'a' })), /repeats the block_id/],
  ['a repeated action_id', [actions(button('a'), button('a'))], /repeats the action_id/],
  ['a gap in a series', [chart(2, 1, ['0', '1', '2'])], /one point for each category/],
])('refuses %s', (_name, blocks, problem) => {
  expect(validateMessage({ text: 't', blocks }, 'message')).toEqual([expect.stringMatching(problem)]);
});

test('fallback text is measured in bytes', () => {
  expect(validateMessage({ text: 'é'.repeat(2000) }, 'message')).toEqual([]);
  expect(validateMessage({ text: 'é'.repeat(2001) }, 'message')).toEqual([expect.stringMatching(/^msg_too_long/)]);
});

test('Home takes more blocks than a message, but no chart', () => {
  expect(validateMessage({ blocks: many(100, () => section('s')) }, 'home')).toEqual([]);
  expect(validateMessage({ blocks: [chart(2)] }, 'home')).toHaveLength(1);
});

test('reads what a person would see, and not the fallback', () => {
  const blocks = [
    { ...section('R&amp;D'), accessory: button('Open', '7') },
    rich({ type: 'text', text: 'Seen by ' }, { type: 'user', user_id: 'U1' }),
  ];
  expect(textOf({ text: 'fallback', blocks })).toBe('R&D\n[Open]\nSeen by <@U1>');
  expect(buttonsOf({ blocks })).toEqual([{ label: 'Open', actionId: 'Open', value: '7' }]);
});

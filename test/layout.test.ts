import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { expect, it } from 'vitest';
import { TRANSITIONS } from '../src/episodes/draft.js';

const files = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => ({ file: file.split(sep).join('/'), text: readFileSync(join('src', file), 'utf8') }));
const folderOf = (path) => relative('src', path).split(sep)[0];

it('has imports run one way, down the table in the manual', () => {
  const manual = readFileSync('docs/architecture.md', 'utf8');
  const order = [...manual.matchAll(/^\| ((?:`\w+\/`(?:, )?)+) \|/gm)].flatMap(([, cell]) => cell.match(/\w+/g));
  expect(order.toSorted()).toEqual(readdirSync('src').sort());
  const upwards = files.flatMap(({ file, text }) =>
    [...text.matchAll(/(?:from |import\()'(\.[^']+)'/g)]
      .map(([, path]) => folderOf(resolve('src', dirname(file), path)))
      .filter((target) => target !== '..' && order.indexOf(target) < order.indexOf(file.split('/')[0]))
      .map((target) => `${file} imports ${target}/`),
  );
  expect(upwards).toEqual([]);
});

it('writes episodes in one place, and keeps Block Kit in slack/', () => {
  const having = (pattern) => files.filter(({ text }) => pattern.test(text)).map(({ file }) => file);
  expect(having(/\b(transition|saveChanges)\(/).sort()).toEqual([
    'alarms/update.ts',
    'episodes/transition.ts',
    'store/episodes.ts',
  ]);
  expect(having(/(Rows?|Where)\(trx, 'episodes'|(updateTable|insertInto)\('episodes'/)).toEqual(['store/episodes.ts']);
  expect(having(/'@slack\/(types|bolt)'/).filter((file) => !/^(slack|demo)\//.test(file))).toEqual([]);
});

it('has a row in the manual for each transition, and for nothing else', () => {
  const table = readFileSync('docs/episodes.md', 'utf8').split('## Transitions')[1].split('\n## ')[0];
  expect([...table.matchAll(/^\| `([a-z ]+)` \|/gm)].map(([, name]) => name).sort()).toEqual(TRANSITIONS.toSorted());
});

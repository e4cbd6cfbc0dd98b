import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, posix, relative, resolve, sep } from 'node:path';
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

it('has no circle of static imports, even of types', () => {
  const importsOf = new Map(
    files.map(({ file, text }) => [
      file,
      [...text.matchAll(/from '(\.[^']+)\.js'/g)].map(([, path]) => posix.join(posix.dirname(file), `${path}.ts`)),
    ]),
  );
  const circles = [];
  const visited = new Set();
  const visit = (file, importers) => {
    if (importers.includes(file)) circles.push([...importers.slice(importers.indexOf(file)), file].join(' > '));
    if (visited.has(file)) return;
    visited.add(file);
    for (const imported of importsOf.get(file) ?? []) visit(imported, [...importers, file]);
  };
  for (const { file } of files) visit(file, []);
  expect(circles).toEqual([]);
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

it('has the manual list each transition, and nothing else', () => {
  const table = readFileSync('docs/webhook.md', 'utf8').split('## Transitions')[1].split('\n## ')[0];
  const firstCells = table.match(/^\|[^|]+/gm).join();
  expect([...firstCells.matchAll(/`([a-z ]+)`/g)].map(([, name]) => name).sort()).toEqual(TRANSITIONS.toSorted());
});

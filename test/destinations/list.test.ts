import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, it } from 'vitest';
import { inspectExternalSettings } from '../../src/app/external-destinations.js';

const folders = readdirSync('src/destinations').filter((name) => !name.endsWith('.ts'));
const read = (file) => readFileSync(file, 'utf8');

function settingNames() {
  const names = new Set();
  inspectExternalSettings(new Proxy({}, { get: (_target, name) => names.add(name) && 'set' }));
  return [...names];
}

/** Comments, and strings that are sentences, decide nothing. */
function decidingParts(text) {
  return text.replace(/\/\*[\s\S]*?\*\/|\/\/.*|'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|`[^`]*`/g, (part) => {
    if (part.startsWith('/')) return '';
    return /\w+ \w+ \w+/.test(part) ? (part.match(/\$\{[^}]*\}/g) ?? []).join() : part;
  });
}

const namesIn = (text) =>
  decidingParts(text).match(new RegExp([...settingNames(), ...folders, 'smtp', 'mailer'].join('|'), 'gi')) ?? [];

it("the search for destinations' names finds one in code, and not one in a comment or in advice", () => {
  expect(namesIn("if (name === 'webhook' || settings.pagerDuty) read('AOS_SMTP_URL');")).toHaveLength(3);
  expect(namesIn("// The webhook\nsay('The admin can set AOS_WEBHOOK_URL.');")).toEqual([]);
});

it('no destination, and none of their settings, is named outside their folders', () => {
  const naming = readdirSync('src', { recursive: true })
    .map((file) => file.split(sep).join('/'))
    .filter((file) => file.endsWith('.ts') && !/^(destinations|demo)\//.test(file))
    .filter((file) => namesIn(read(join('src', file))).length > 0);
  // It has the prefix that is stored before the name of someone who acted in PagerDuty.
  expect(naming).toEqual(['text/people.ts']);
});

it('list.ts has one line for each folder', () => {
  const listed = [...read('src/destinations/list.ts').matchAll(/'\.\/(\w+)\/setup\.js'/g)].map(([, name]) => name);
  expect(listed.sort()).toEqual(folders.sort());
});

it("the destinations' settings are read without loading their clients", () => {
  const files = new Set(folders.map((folder) => join('src/destinations', folder, 'setup.ts')));
  const packages = new Set();
  for (const file of files) {
    for (const [, path] of read(file).matchAll(/^import (?!type )[^;]*?'([^']+)';/gm)) {
      if (path.startsWith('.')) files.add(join(dirname(file), path.replace(/js$/, 'ts')));
      else if (!path.startsWith('node:')) packages.add(path);
    }
  }
  // Every command loads these anyway, for the other settings.
  expect([...packages].sort()).toEqual(['luxon', 'node-cron']);
});

import { deepStrictEqual, match, ok, strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startProduct } from '../../bench/support/product.js';
import { startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import { startSlackStandIn } from '../../src/demo/slack/stand-in.js';
import { analyticsOsEnvironment, slackEnvironment } from '../../src/demo/stand-in-settings.js';
import { alert, calculation, manifest } from '../support/records.js';

// Installs the package outside the checkout, from its tarball and from its git URL, and uses what was installed.

const scratch = mkdtempSync(join(tmpdir(), 'aos-bot-installed-'));
const results = () =>
  [2, 1, 0].map((age) =>
    manifest(Date.now() - age * 60_000, {
      calculations: [calculation('Pump B Flow', 124.385)],
      alerts: [alert('Pump B Flow')],
    }),
  );
const isPng = (bytes) => bytes.subarray(1, 4).toString() === 'PNG' && bytes.length > 20_000;

async function checkDemo(start) {
  const demo = start(['demo', '--port', '0']);
  const [url] = await demo.says(/http:\/\/127\.0\.0\.1:\d+/);
  const html = await (await fetch(url)).text();
  match(html, /simulation/i);
  const assets = [...html.matchAll(/(?:src|href)="([^":]+\.(?:js|css))"/g)].map(([, path]) => path);
  ok(assets.length >= 2);
  for (const path of assets) strictEqual((await fetch(new URL(path, url))).status, 200, path);
  strictEqual((await demo.kill('SIGTERM')).code, 0);
}

async function checkRun(start) {
  const [slack, api] = [await startSlackStandIn(), await startAnalyticsOsStandIn()];
  api.add(results());
  const bot = start(['run'], {
    ...slackEnvironment(slack),
    ...analyticsOsEnvironment(api),
    DATABASE_URL: 'live.sqlite',
  });
  const picture = await Promise.race([
    new Promise((resolve) =>
      slack.events.on('change', () => slack.allMessages().find(({ files }) => files[0] && resolve(files[0].bytes))),
    ),
    bot.ended.then(({ stderr }) => Promise.reject(new Error(stderr))),
  ]);
  ok(isPng(picture));
  deepStrictEqual([slack.messages('C0ALERTS').length, (await bot.kill('SIGTERM')).code], [1, 0]);
  await Promise.all([slack.close(), api.close()]);
}

async function check(name, source) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ private: true, allowScripts: { 'better-sqlite3': true } }),
  );
  execFileSync('npm', ['install', '--no-audit', '--no-fund', source], { cwd: folder, stdio: 'inherit' });
  const start = (args, env = {}) => {
    const product = startProduct(args, env, folder, [join(folder, 'node_modules', '.bin', 'aos-bot')]);
    setTimeout(() => product.child.kill('SIGKILL'), 120_000).unref();
    return product;
  };
  writeFileSync(join(folder, 'saved.json'), JSON.stringify(results()));
  match((await start(['import', 'saved.json']).ended).stdout, /3 calculations/);
  match((await start(['query', 'node', 'Pump B']).ended).stdout, /124 PSI \(10–90 %: 122 to 126\)/);
  match((await start(['query', 'node', 'Pump B', '--json']).ended).stdout, /: 124\.385,/);
  strictEqual((await start(['chart', 'Pump B', '-o', 'chart.png']).ended).code, 0);
  ok(isPng(readFileSync(join(folder, 'chart.png'))));
  await checkDemo(start);
  await checkRun(start);
  console.log(`Installed from the ${name}: demo, import, query, chart and run work.`);
}

try {
  const tarball = execFileSync('npm', ['pack', '--silent', '--pack-destination', scratch], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .at(-1);
  await check('tarball', join(scratch, tarball));
  await check('repository', `git+${pathToFileURL(process.cwd())}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

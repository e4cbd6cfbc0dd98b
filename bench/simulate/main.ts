import { Command, Option } from 'commander';
import { folderOf, loadBuild, RELEASES, type Release } from '../support/release.js';
import { drawPlant } from './draw.js';
import { play } from './play.js';
import { KINDS, type Kind, onEachCore, Player } from './player.js';
import { drawRhythms } from './rhythms/draw.js';
import { playRhythms } from './rhythms/play.js';
import { rhythmsTimeline } from './rhythms/timeline.js';
import { shrink } from './shrink.js';
import { timelineOf } from './timeline.js';
import { describe } from './violation.js';
import type { Report } from './worker.js';

/**
 * `npm run simulate`: runs the real bot on SQLite and a manual clock, against the stand-ins in this process. A seed
 * fixes a random plant and all that happens in it, so a run can be replayed exactly. There are two kinds of plant:
 * alarms (draw.ts, checked by watch.ts) and rhythms (rhythms/draw.ts, checked by rhythms/watch.ts). An alarms seed that
 * fails under `--seed` is shrunk to a short timeline.
 *
 * It does not play PostgreSQL, kills, lost replies, real SMTP or acknowledgements made in PagerDuty, which bench/chaos
 * covers. Nor does it play a record that the database refuses, `/aos shelve id:N` or the heartbeat, which the tests
 * cover.
 */

const USUAL_SEEDS: Record<Kind, number> = { alarms: 500, rhythms: 100 };

const values = new Command('simulate')
  .option(
    '--seed <number>',
    'replay one seed, of the alarms unless --only says otherwise; those are shrunk if they fail',
  )
  .option(
    '--seeds <count>',
    `how many to play of each kind (default: ${USUAL_SEEDS.alarms} and ${USUAL_SEEDS.rhythms})`,
  )
  .option('--from <number>', 'the first of them', '1')
  .addOption(new Option('--only <kind>', 'play one kind').choices(KINDS))
  .addOption(new Option('--release [commit]', 'play a release, built from git').choices(RELEASES).preset(RELEASES[0]))
  .parse()
  .opts<{ seed?: string; seeds?: string; from: string; only?: Kind; release?: Release }>();
const version = values.release ?? 'checkout';

function wholeNumber(flag: 'seed' | 'seeds' | 'from'): number {
  if (/^[1-9]\d*$/.test(values[flag] ?? '')) return Number(values[flag]);
  console.error(`--${flag} must be a whole number from 1, not "${values[flag]}".`);
  return process.exit(2);
}

async function playOne(seed: number): Promise<boolean> {
  const [build, plant] = [await loadBuild(version), drawPlant(seed)];
  const { violations, fingerprint, episodes, posts } = await play(build, plant);
  const [violation] = violations;
  if (!violation) {
    console.log(
      [...timelineOf(plant), '', `Seed ${seed} passes: ${episodes} episodes, ${posts} posts (${fingerprint}).`].join(
        '\n',
      ),
    );
    return true;
  }
  console.log(`Seed ${seed} fails (${fingerprint}): ${describe(violation)}\nShrinking…\n`);
  const smallest = await shrink(build, plant, violation);
  const replay = await play(build, smallest);
  const said = [...replay.transcript.slice(-8), ...replay.logs.slice(-3)];
  console.log(
    [...timelineOf(smallest), '', 'The bot last said:', ...said, '', ...replay.violations.map(describe)].join('\n'),
  );
  return false;
}

async function playOneOfRhythms(seed: number): Promise<boolean> {
  const plant = drawRhythms(seed);
  const { violations, fingerprint, posts, transcript } = await playRhythms(await loadBuild(version), plant);
  const [violation] = violations;
  const said = transcript.filter((line) => !line.includes(' chat.update ')).slice(-8);
  const verdict = violation
    ? ['The bot last said:', ...said, '', `Seed ${seed} fails (${fingerprint}):`, ...violations.map(describe)]
    : [`Seed ${seed} passes: ${posts} posts (${fingerprint}).`];
  console.log([...rhythmsTimeline(plant, violation?.at), '', ...verdict].join('\n'));
  return !violation;
}

function spellTotals(reports: Report[]): string {
  const totals = new Map<string, number>();
  for (const [what, count] of reports.flatMap(({ counts }) => Object.entries(counts)))
    totals.set(what, (totals.get(what) ?? 0) + count);
  return [...totals].map(([what, total]) => `${Math.round(total).toLocaleString('en-US')} ${what}`).join(', ');
}

async function playMany(kind: Kind, first: number, count: number): Promise<boolean> {
  const folder = folderOf(version);
  const seeds = Array.from({ length: count }, (_, index) => first + index);
  const reports: Report[] = [];
  console.log(`Playing the ${kind}, seeds ${first} to ${first + count - 1}.`);
  await onEachCore(async () => {
    const player = new Player(folder);
    for (let seed = seeds.shift(); seed !== undefined; seed = seeds.shift()) {
      const report = await player.play({ kind, seed });
      reports.push(report);
      if (report.violations[0]) console.log(`Seed ${seed}: ${describe(report.violations[0])}`);
    }
    player.stop();
  });
  const failed = reports.filter(({ violations }) => violations.length > 0);
  const checks = failed.flatMap(({ violations }) => violations.map(({ check }) => check));
  for (const check of new Set(checks.sort())) {
    console.log(`${String(checks.filter((one) => one === check).length).padStart(5)} seeds: ${check}`);
  }
  console.log(`${spellTotals(reports)}.`);
  if (failed.length > 0) console.log(`To replay one, run: npm run simulate -- --only ${kind} --seed N`);
  console.log(`${count - failed.length} passed, ${failed.length} failed`);
  return failed.length === 0;
}

async function playAll(): Promise<boolean> {
  if (values.seed !== undefined) return (values.only === 'rhythms' ? playOneOfRhythms : playOne)(wholeNumber('seed'));
  // No release has the commands that the rhythms need.
  const usual: readonly Kind[] = values.release ? ['alarms'] : KINDS;
  let hasPassed = true;
  for (const kind of values.only ? [values.only] : usual) {
    const count = values.seeds === undefined ? USUAL_SEEDS[kind] : wholeNumber('seeds');
    if (!(await playMany(kind, wholeNumber('from'), count))) hasPassed = false;
  }
  return hasPassed;
}

process.exit((await playAll()) ? 0 : 1);

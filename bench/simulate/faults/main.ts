import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { packagePath } from '../../../src/runtime/package-path.js';
import { folderOf } from '../../support/release.js';
import { KINDS, type Kind, onEachCore, Player } from '../player.js';
import { describe } from '../violation.js';
import type { Report, Request } from '../worker.js';
import { makeFaultyCopy, patched } from './faulty-copy.js';
import { FAULTS, type Fault } from './table.js';

/**
 * Shows that the simulator's checks can fail. Each fault in table.ts is planted, one at a time, in a copy of the built
 * bot. One of the first 30 seeds must catch it, and that seed must pass without the fault.
 */

const SEEDS = 30;

const kindOf = ({ kind = 'alarms' }: Fault): Kind => kind;

const command = new Command('simulate:faults')
  .argument('[words...]', 'only the faults whose names have these')
  .addOption(new Option('--only <kind>', 'only the faults for one kind of play').choices(KINDS))
  .parse();
const { only } = command.opts<{ only?: Kind }>();
const faults = FAULTS.filter(
  (fault) => fault.name.includes(command.args.join(' ')) && (!only || only === kindOf(fault)),
);
if (faults.length === 0) command.error(`No fault's name has "${command.args.join(' ')}".`, { exitCode: 2 });
// A patch that no longer applies stops the run before any seed is played.
for (const fault of faults) patched(fault);

// The copies are under node_modules so that they find the same libraries.
const cache = packagePath('node_modules', '.cache');
mkdirSync(cache, { recursive: true });
const copies = mkdtempSync(join(cache, 'aos-bot-faults-'));
process.on('exit', () => rmSync(copies, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

async function firstFailure(folder: string, requests: Request[]): Promise<Report | undefined> {
  const player = new Player(folder);
  try {
    for (const request of requests) {
      const report = await player.play(request);
      if (report.violations.length > 0) return report;
    }
    return undefined;
  } finally {
    player.stop();
  }
}

const catchingSeeds = new Map<string, Request>();

async function isCaught(fault: Fault): Promise<boolean> {
  const folder = join(copies, String(faults.indexOf(fault)));
  makeFaultyCopy(fault, folder);
  const kind = kindOf(fault);
  const seeds = Array.from({ length: SEEDS }, (_, index) => ({ kind, seed: index + 1 }));
  const report = await firstFailure(folder, seeds);
  if (!report?.violations[0]) {
    console.log(`MISSED in ${SEEDS} seeds: ${fault.name}`);
    return false;
  }
  console.log(`Caught by seed ${report.seed}: ${fault.name}\n  ${describe(report.violations[0])}`);
  catchingSeeds.set(`${kind} ${report.seed}`, { kind, seed: report.seed });
  return true;
}

const waiting = [...faults];
let caught = 0;
await onEachCore(async () => {
  for (let fault = waiting.shift(); fault; fault = waiting.shift()) if (await isCaught(fault)) caught++;
});
const unsound = await firstFailure(folderOf('checkout'), [...catchingSeeds.values()]);
if (unsound)
  console.log(`Seed ${unsound.seed} of the ${unsound.kind} fails with no fault planted, so it proves nothing.`);
console.log(`${caught} caught, ${faults.length - caught} missed`);
process.exit(caught === faults.length && !unsound ? 0 : 1);

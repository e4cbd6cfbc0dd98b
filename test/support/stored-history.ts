import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { startProduct } from '../../bench/support/product.js';
import { pictureFor } from '../../src/slack/commands/files.js';
import { scratchFolder } from './databases.js';
import { alert, calculation, MINUTE, manifest, prepareRig, START } from './rig.js';

export const WINDING = 'Winding';
export const PNG_SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');

/** `count` manifests, `step` apart, of which the last ends at `end`. A null content leaves its manifest out. */
export function series(count, contentOf, { step = MINUTE, end = START } = {}) {
  return Array.from({ length: count }, (_, index) => {
    const at = end - (count - 1 - index) * step;
    const content = contentOf(index, at);
    return content ? [manifest(at, content)] : [];
  }).flat();
}

/** In the units of the default prediction. */
export const degrees = (median, node = WINDING) => calculation(node, median, { units: 'Degrees F' });

/** Runs the built `aos-bot` on the rig's database. */
export function runCli(rig, ...args) {
  const { DATABASE_URL, AOS_TIMEZONE, AOS_USER_IDS } = rig.env;
  return startProduct(args, { DATABASE_URL, AOS_TIMEZONE, AOS_USER_IDS }, scratchFolder()).ended;
}

/** A running bot that has backfilled the manifests. */
export async function backfilled(manifests, env = {}) {
  const rig = await prepareRig({ env });
  rig.api.add(manifests);
  await rig.start();
  await expect.poll(() => rig.pass(MINUTE / 60).then(() => rig.count('evaluations'))).toBe(manifests.length);
  return rig;
}

/** A running bot whose history came from `aos-bot import`. */
export async function imported(manifests, env = {}) {
  const rig = await prepareRig({ env });
  const file = join(scratchFolder(), 'history.json');
  writeFileSync(file, JSON.stringify(manifests));
  expect(await runCli(rig, 'import', file)).toMatchObject({ code: 0 });
  await rig.start();
  return rig;
}

/** A running bot that met the manifests as they came, a few minutes at a time. */
async function live(manifests, env = {}, step = 5 * MINUTE) {
  const rig = await prepareRig({ env, at: manifests[0].timestamp_evaluation_end - MINUTE });
  await rig.start();
  for (let waiting = manifests; rig.now < START; ) {
    const until = Math.min(rig.now + step, START);
    rig.api.add(waiting.filter((one) => one.timestamp_evaluation_end <= until));
    waiting = waiting.filter((one) => one.timestamp_evaluation_end > until);
    await rig.pass(until - rig.now, step);
  }
  return rig;
}

export const ARRIVALS = Object.entries({ live, backfilled, imported });

export function inquiryOf({ bot, now }) {
  const { db, settings } = bot.core;
  return { db, settings, now, zone: settings.zone };
}

/** What `/aos chart` hands to the drawing. */
export const pictureOf = (rig, args) => pictureFor(inquiryOf(rig), args);

export const filesIn = (messages) => messages.flatMap(({ files }) => files);

/** An answer's inline charts, each with its three series as plain numbers. */
export function chartsIn({ blocks }) {
  return blocks
    .filter(({ type }) => type === 'data_visualization')
    .map(({ title, chart }) => {
      const [low, middle, high] = chart.series.map(({ data }) => data.map(({ value }) => value));
      return { title, names: chart.series.map(({ name }) => name), ...chart.axis_config, low, middle, high };
    });
}

/** The number of pictures in each card's thread. */
export const picturesUnder = (rig) => rig.cards().map((card) => filesIn(rig.thread(card)).length);

/** Three hours of results, in which Pump B's flow climbs from 100 to 136. */
export async function startClimbingFlow(env = {}) {
  const rig = await prepareRig({ env: { AOS_STALE_AFTER: '', ...env } });
  for (let step = 0; step <= 36; step++) {
    const at = START - (36 - step) * 5 * MINUTE;
    const flow = calculation('Pump B Flow Rate', 100 + step, { units: 'L/min', result_min: 90, result_max: 140 });
    const alerts = [
      ...(step >= 35 ? [alert('Pump B Seal Pressure')] : []),
      ...(step === 3 ? [alert('Pump B Flow Rate')] : []),
    ];
    rig.api.add([
      manifest(at, { calculations: [flow, calculation('Pump B Seal Pressure')], alerts }),
      manifest(at, { asset: 'Pump A', calculations: [calculation('Pump A Bearing'), calculation('R&D Probe')] }),
      manifest(at, { asset: 'Spare', calculations: [calculation('Pump B2 Flow')] }),
    ]);
  }
  await rig.start();
  return rig;
}

/** The time up to which the bot has synced. */
export const syncCursor = async (rig) => (await rig.query('select cursor_at from sync_state'))[0].cursor_at;

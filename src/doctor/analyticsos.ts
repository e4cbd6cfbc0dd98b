import { AnalyticsOsClient, type FetchedResults } from '../analyticsos/client.js';
import { collisionAdvice } from '../analyticsos/collisions.js';
import { ApiError } from '../analyticsos/http.js';
import { REQUEST_TIMEOUT_MS } from '../app/syncers.js';
import { usersOf } from '../insight/health.js';
import { type CheckResult, fault, note, ok } from '../runtime/check-result.js';
import { type Clock, DAY, HOUR, MINUTE, systemClock } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import { CLOCK_TOLERANCE_MS, CorrectedClock } from '../runtime/corrected-clock.js';
import { errorText } from '../runtime/errors.js';
import type { Network } from '../runtime/network.js';
import type { Settings } from '../settings/settings.js';
import { LOOK_AHEAD_MS } from '../sync/windows.js';
import { clip, listSome } from '../text/clip.js';
import { formatDuration } from '../text/durations.js';
import { plural } from '../text/numbers.js';
import { examineClock } from './clock.js';
import { Outline } from './outline.js';

/** How far back to ask for results. Each window is tried in turn, until one has some. */
const WINDOWS_MS = [10 * MINUTE, HOUR, DAY, 7 * DAY, 30 * DAY];

function examineAssets({ assetFields, collisions }: FetchedResults, setting: string | undefined): CheckResult[] {
  const fields = [...assetFields].filter(Boolean).map((field) => clip(field, 100));
  const checks = collisions
    .slice(0, 5)
    .map(({ source, fields }) => fault(`${clip(source.asset, 60)}: ${collisionAdvice(fields)}`));
  if (setting !== undefined && [...assetFields].some((field) => field !== setting)) {
    const [level, which] = assetFields.has(setting) ? [note, 'Some manifests have no'] : [fault, 'No manifest has a'];
    checks.push(level(`${which} value at ${setting} (AOS_ASSET_FIELD). The outline below shows their fields.`));
  }
  if (fields.length > 0) checks.push(ok(`Assets are read from ${listSome(fields, 5)}.`));
  if (assetFields.has('')) {
    checks.push(
      note(
        'Some manifests name no asset that was recognised, so their configuration stands for it. If a field in the outline names the machine, set AOS_ASSET_FIELD to its dotted path.',
      ),
    );
  }
  return checks;
}

function examineRecords(
  { evaluations, rejections, unknownFields, pages }: FetchedResults,
  span: string,
  now: number,
): CheckResult[] {
  const count = (list: 'calculations' | 'alerts' | 'predictions'): number =>
    evaluations.reduce((sum, evaluation) => sum + evaluation[list].length, 0);
  const rejected = [...rejections, ...evaluations.flatMap((evaluation) => evaluation.rejections)];
  const reasons = unique(
    rejected.map(({ kind, node, reason }) => `${kind}${node ? ` of ${clip(node, 60)}` : ''}: ${reason}`),
  );
  const assets = unique(evaluations.map(({ asset }) => clip(asset, 60)));
  const checks = [
    ok(
      `Recognised in ${span}${pages > 1 ? `, over ${pages} pages` : ''}: ${plural(evaluations.length, 'evaluation')}, ${plural(count('calculations'), 'calculation')}, ${plural(count('alerts'), 'alert')}, ${plural(count('predictions'), 'prediction')}. Assets: ${listSome(assets, 8) || 'none'}.`,
    ),
    rejected.length === 0
      ? ok('No record was rejected.')
      : (rejected.every(({ kind }) => kind === 'field') ? note : fault)(
          `${plural(rejected.length, 'record')} rejected (${listSome(reasons, 5)}). Compare them with docs/analyticsos.md, and ask Lone Star.`,
        ),
    unknownFields.size === 0
      ? ok('No unknown manifest field.')
      : note(
          `Unknown manifest fields, kept in evaluations.extra: ${listSome(
            [...unknownFields].map((name) => clip(name, 60)),
            30,
          )}.`,
        ),
  ];
  const isAhead = evaluations.some(({ at }) => at > now + CLOCK_TOLERANCE_MS);
  return isAhead
    ? [...checks, fault("Some timestamps are in the future. Check the source's clock and time zone.")]
    : checks;
}

async function examineResults(
  client: AnalyticsOsClient,
  clock: Clock,
  settings: Settings,
  user: string,
): Promise<CheckResult[]> {
  const whose = user && ` for user ${user}`;
  for (const windowMs of WINDOWS_MS) {
    const span = `the last ${formatDuration(windowMs)}${whose}`;
    const now = clock.now();
    try {
      const results = await client.results(user, now - windowMs, now + Math.min(windowMs, LOOK_AHEAD_MS));
      if (results.evaluations.length + results.rejections.length === 0) continue;
      return [
        ...examineRecords(results, span, clock.now()),
        ...examineAssets(results, settings.analyticsOs.assetField),
      ];
    } catch (error) {
      const isOnlyLarge = error instanceof ApiError && error.remedy === 'size' && windowMs > (WINDOWS_MS[0] ?? 0);
      return [
        isOnlyLarge
          ? note(`Nothing recent${whose}, and ${span} is too much for one request. ${errorText(error)}`)
          : fault(`The results request${whose} failed. ${errorText(error)}`),
      ];
    }
  }
  return [
    note(
      `The request works, but there are no results in the last 30 days${whose}. Check AOS_USER_IDS, and that a model is running.`,
    ),
  ];
}

export async function examineAnalyticsOs(settings: Settings, network: Network): Promise<CheckResult[]> {
  const transport = {
    dispatcher: network.dispatcher,
    timeoutMs: REQUEST_TIMEOUT_MS,
    signal: new AbortController().signal,
  };
  const [outline, clock] = [new Outline(), new CorrectedClock(systemClock)];
  let aheadMs: number | undefined;
  const client = new AnalyticsOsClient(settings.analyticsOs, transport, clock, {
    note: outline.note,
    answered({ reply, body }) {
      aheadMs = systemClock.now() - reply.date;
      outline.add(body);
    },
  });
  try {
    await client.tokens.get();
  } catch (error) {
    return [fault(`No token. ${errorText(error)}`)];
  }
  const checks = [ok('A token was issued.')];
  for (const user of usersOf(settings)) checks.push(...(await examineResults(client, clock, settings, user)));
  if (aheadMs === undefined) return checks;
  const title =
    'An outline of the replies, with what each part was taken for. It has no values, so it can go into a bug report:';
  return [...checks, examineClock('AnalyticsOS', aheadMs), note([title, ...outline.takeLines()].join('\n'))];
}

import { nameOf } from './history.js';
import { covers, RULES } from './plant.js';
import { isPast, type Series, spellsIn } from './record.js';
import type { Scene } from './scene.js';
import type { Episode } from './screen.js';
import { adviceIn, crossingIn } from './truth.js';

/** Checks that each episode's state, colour and advice match the evidence: promises 1, 2, 4 and 6. */

/** Whether this source's reports require an active episode of the rule. */
export function mustHold(scene: Scene, { spells, source }: Series): boolean {
  return spells.length > 0 && spells.at(-1)?.end === undefined && !scene.dismissed.has(source);
}

/** A withdrawn forecast is active again if it comes true in its first range, which for chatter is an earlier spell's. */
function mayHaveComeTrue({ record, plant }: Scene, series: Series): boolean {
  if (series.rule !== 'forecast') return false;
  const since = record.of(series.source).filter(({ evaluation }) => evaluation.at > (series.spells.at(-1)?.last ?? 0));
  const past = since.filter(({ evaluation }) => isPast(evaluation));
  const dueBy = Math.max(...record.reportsOf(series).map(({ evaluation }) => crossingIn(evaluation, 90)));
  const isStillPast = since.slice(-plant.clearAfter).some((one) => past.includes(one));
  return isStillPast && (past[0]?.evaluation.stamp ?? Infinity) <= dueBy;
}

/**
 * Whether this source's reports allow an active episode of the rule. The bot may wait for late records before it clears
 * one, and may restart its count of clean evaluations when the source's clock is corrected.
 */
export function mayHold(scene: Scene, series: Series): boolean {
  const { source } = series;
  if (series.spells.length === 0) return false;
  if (series.spells.at(-1)?.end !== undefined && mayHaveComeTrue(scene, series)) return true;
  const correction = scene.record.of(source).find(({ evaluation }) => evaluation.at > (source.correctedAt ?? Infinity));
  const sinceCorrection = scene.record.of(source).filter(({ firstAt }) => firstAt > (correction?.firstAt ?? 0));
  if (correction && sinceCorrection.length < scene.plant.clearAfter) return true;
  const patience = source.recordsAfter ? 8 * source.recordsAfter + 2 * scene.plant.step : -1;
  const newest = scene.record.of(source).at(-1)?.evaluation.at ?? 0;
  const settled = scene.record
    .of(source)
    .filter(
      ({ firstAt, evaluation, isComplete }) =>
        (isComplete && evaluation.warnings.has(series.rule)) ||
        (scene.workingSince(firstAt) > patience && newest - evaluation.at > patience / 2),
    );
  const last = spellsIn(settled, series, scene.plant.clearAfter * (source.correctedAt ? 2 : 1)).at(-1);
  return series.spells.at(-1)?.end === undefined || (last !== undefined && last.end === undefined);
}

function isInAlarm(scene: Scene, series: Series): boolean {
  if (!mustHold(scene, series)) return false;
  const newest = scene.record.of(series.source).findLast(({ evaluation }) => evaluation.medians.get('Temperature'));
  return series.rule !== 'forecast' || (newest !== undefined && isPast(newest.evaluation));
}

/** Whether the series was in alarm at the last look, and has had no break since. */
function wasInAlarm(scene: Scene, series: Series): boolean {
  const shown = scene.episodesOf(series.source.asset, series.rule, scene.before);
  const wasShown = shown.some(({ isActive, rule, isPast }) => isActive && (rule !== 'forecast' || isPast));
  return wasShown && !scene.record.news.some((news) => news.series === series);
}

function checkEpisode(scene: Scene, episode: Episode): void {
  const { asset, rule, number, isActive, isShelved } = episode;
  const [name, all] = [nameOf(episode), scene.record.seriesOf(asset, rule)];
  if (isActive && !all.some((series) => mayHold(scene, series))) scene.report(2, 'active against the evidence', name);
  const newest = isActive ? all.flatMap((series) => scene.record.reportsOf(series).slice(-1)) : [];
  if (newest.length > 0 && !newest.some(({ evaluation }) => adviceIn(scene.plant, evaluation, rule) === episode.advice))
    scene.report(1, 'advice that is out of date', name);
  if (isShelved && !scene.isNearShelf(asset, rule)) scene.report(6, 'shelved unasked', name);
  if (isActive && !isShelved && scene.isShelved(asset, rule)) scene.report(6, 'not under its shelf', name);
  if (!episode.isGreen || scene.before.episodes.get(number)?.isGreen) return;
  const other = scene.record.series.find(
    (one) =>
      one.source.asset === asset &&
      one.rule !== rule &&
      RULES[one.rule].node === RULES[rule].node &&
      isInAlarm(scene, one) &&
      // While Slack was down, it may have turned green before this alarm began.
      (!scene.isAfterOutage || wasInAlarm(scene, one)),
  );
  if (other) scene.report(4, 'green while in alarm', `${name}, under ${other.rule}`);
}

/** A forecast that came and was withdrawn under a shelf is history, even if it later comes true. */
function wasNeverShown(scene: Scene, series: Series): boolean {
  const [served, { first = 0 } = {}] = [scene.record.of(series.source), series.spells.at(-1)];
  const reports = scene.record.reportsOf(series).filter(({ evaluation }) => evaluation.at >= first);
  const isOver = series.rule === 'forecast' && reports.at(-1) !== served.at(-1);
  const shelves = scene.shelves.filter(({ asset }) => asset === series.source.asset);
  return isOver && shelves.some((shelf) => reports.every(({ firstAt }) => covers(shelf, firstAt)));
}

export function checkStates(scene: Scene): void {
  for (const episode of scene.view.episodes.values()) checkEpisode(scene, episode);
  for (const series of scene.record.series) {
    const { asset, model } = series.source;
    if (!mustHold(scene, series) || scene.isNearShelf(asset, series.rule)) continue;
    const episodes = scene.episodesOf(asset, series.rule);
    if (episodes.some(({ isActive }) => isActive) || wasNeverShown(scene, series)) continue;
    const name = `${series.rule} on ${asset}, from ${model}`;
    if (episodes.length === 0) scene.report(1, 'in alarm with no card', name);
    else if (series.rule === 'forecast' && isInAlarm(scene, series)) scene.report(4, 'ended past its threshold', name);
    else scene.report(2, 'ended while in alarm', name);
  }
}

import { DAY, EPOCH, HOUR, happeningsOf, MINUTE } from './plant.js';
import type { Scene } from './scene.js';
import type { Stage } from './stage.js';
import { spellTime } from './timeline.js';
import type { Evaluation } from './truth.js';
import { boundsFor } from './wire.js';

/** Checks that every published result is fetched in time, and every fetched result is stored: promises 1 and 5. */

/** Whether the bot had the source's pace, and could see that this evaluation's place in it was empty. */
function fillsHole({ record }: Scene, evaluation: Evaluation): boolean {
  const { source, at, publishedAt, completeAt } = evaluation;
  const had = record
    .of(source)
    .filter(({ firstAt }) => firstAt < publishedAt)
    .map((one) => one.evaluation.at);
  const hasPace =
    had.slice(-12).filter((time, index, last) => time - (last[index - 1] ?? 0) === source.pace).length > 8;
  const [before = Infinity, after = -Infinity] = [had[0], had.at(-1)];
  const isWhole = completeAt === publishedAt && source.correctedAt === undefined;
  return hasPace && isWhole && before < at && at < after;
}

/** How long a result may wait at the API before the bot fetches it, on top of two syncs. */
function allowedWait(scene: Scene, evaluation: Evaluation): number {
  const { plant, record } = scene;
  const { source, completeAt, isOnTime, warnings } = evaluation;
  const age = EPOCH + completeAt - boundsFor(plant, evaluation).from;
  const wasKnown = (record.of(source)[1]?.firstAt ?? Infinity) <= completeAt;
  const hasAlert = [...warnings.keys()].some((rule) => rule !== 'forecast');
  // With `omitsEmpty`, an evaluation without an alert is invisible until the bot asks for its calculations.
  const isAwaited = isOnTime && wasKnown && !scene.isDismissed(source);
  if (plant.omitsEmpty && !hasAlert && !isAwaited) return wasKnown || !source.lag ? DAY : 5 * DAY;
  if (isOnTime && age < 5 * MINUTE) return source.recordsAfter && !hasAlert ? 4 * MINUTE : 0;
  const isNew = age < DAY - HOUR - 2 * plant.step;
  if (fillsHole(scene, evaluation)) return isNew ? 3 * MINUTE : HOUR - 2 * MINUTE;
  if (isNew) return 30 * MINUTE;
  return isOnTime && wasKnown && !source.recordsAfter ? 30 * MINUTE + source.pace / 8 : DAY;
}

/** When the API could first have served it. */
function offeredAt({ plant }: Scene, evaluation: Evaluation): number {
  const at = boundsFor(plant, evaluation).from - EPOCH;
  const blocked = happeningsOf(plant, 'unservable minute').find(({ minute }) => at >= minute && at < minute + MINUTE);
  const published = evaluation.warnings.size > 0 ? evaluation.completeAt : evaluation.publishedAt;
  return Math.max(published, blocked ? blocked.until + HOUR : 0);
}

export class FetchCheck {
  #waiting: Evaluation[] = [];
  #published = 0;

  constructor(private readonly scene: Scene) {}

  check(): void {
    const { scene } = this;
    const { plant, evaluations, record, now } = scene;
    for (; (evaluations[this.#published]?.publishedAt ?? Infinity) <= now; this.#published++) {
      this.#waiting.push(evaluations[this.#published] as Evaluation);
    }
    this.#waiting = this.#waiting.filter((evaluation) => {
      const served = record.byEvaluation.get(evaluation);
      const isWanted = now - evaluation.at < (plant.retention ?? 30 * DAY) - DAY;
      return isWanted && !(served && (served.isComplete || evaluation.warnings.size === 0));
    });
    const late = this.#waiting.find(
      (one) => scene.syncingSince(offeredAt(scene, one)) > allowedWait(scene, one) + 2 * plant.step,
    );
    if (late)
      scene.report(1, 'not fetched in time', `${late.source.asset}, ${late.source.model}, at ${spellTime(late.at)}`);
  }
}

/** Counts the rows of the SQL views, which are as public as Slack is. */
export async function checkStored(scene: Scene, stage: Stage): Promise<void> {
  const keptAfter = EPOCH + scene.now - (scene.plant.retention ?? 200 * DAY) + DAY;
  const served = [...scene.record.byEvaluation.values()].filter(({ evaluation }) => evaluation.stamp > keptAfter);
  const rules = served.flatMap(({ evaluation, isComplete }) => (isComplete ? [...evaluation.warnings.keys()] : []));
  const expected = {
    cdf_results: served.reduce((sum, { evaluation }) => sum + evaluation.medians.size, 0),
    mofn_alerts: rules.filter((rule) => rule !== 'forecast').length,
    predictivethreshold_result_data: rules.filter((rule) => rule === 'forecast').length,
  };
  for (const [view, count] of Object.entries(expected)) {
    const [row] = await stage.query<{ count: number }>(
      `select count(*) as count from ${view} where timestamp_evaluation_end > ${keptAfter}`,
    );
    if (row && row.count !== count) scene.report(5, 'records not stored', `${view} has ${row.count}, not ${count}`);
  }
}

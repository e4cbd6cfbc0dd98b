import type { CaseEpisodes } from '../cases/case.js';
import { ruleEntries, worstOf } from '../cases/worst-first.js';
import { directionOfRange } from '../episodes/direction.js';
import { byUrgency, isActive, type NamedEpisode, type NodeStatus } from '../episodes/episode.js';
import { sameUnits } from '../episodes/forecast.js';
import { DAY } from '../runtime/clock.js';
import { byId, groupBy } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { activeEpisodesOn } from '../store/episodes.js';
import { type LatestValue, latestValues, normalMedians } from '../store/nodes.js';
import { lastRanBefore, readSignals, type Signal } from '../store/signals.js';
import { assetKey } from '../text/names.js';
import type { Inquiry } from './node-state.js';
import { readStops } from './stops.js';

/** How many episodes get a `reading`. No list shows more, and a flood of a thousand must not cost a query each. */
const MOST_WITH_STATUS = 30;
/** The same limit for a case's card. */
const MOST_WITH_STATUS_IN_A_CASE = 60;

/** How far before the trouble to look for a node's normal values, in intervals of its source. */
const NORMAL_WITHIN = 2000;

/** The node's latest median, if it is about as recent as the episode. A dead sensor's last median is not current. */
function valueNow(episode: NamedEpisode, latest: LatestValue | undefined): NodeStatus['value'] {
  if (latest?.p50 == null || !isActive(episode)) return undefined;
  const interval = latest.interval_ms ?? 0;
  const earliest = episode.first_at - (latest.source_id === episode.source_id ? 0 : interval);
  return latest.at >= Math.max(earliest, episode.last_at - 2 * interval) ? { ...latest, p50: latest.p50 } : undefined;
}

/** A node's normal medians, without those from while its machine was stopped or starting, which are low. */
async function mediansWhileRunning(
  db: Db,
  signal: Signal | undefined,
  series: Parameters<typeof normalMedians>[1],
): Promise<{ p50: number }[]> {
  const medians = await normalMedians(db, series);
  const [newest, oldest] = [medians[0], medians.at(-1)];
  if (!signal || !newest || !oldest) return medians;
  const { stops } = await readStops(db, signal, { from: oldest.at, to: newest.at });
  const running = medians.filter(({ at }) => !stops.some(({ idle }) => idle.from <= at && at <= idle.to));
  if (running.length > 0) return running;
  const ranAt = await lastRanBefore(db, signal, oldest.at);
  return ranAt === undefined
    ? []
    : normalMedians(db, { ...series, from: ranAt - (series.to - series.from), to: ranAt + 1 });
}

async function readNodeStatus(
  { db, now }: Pick<Inquiry, 'db' | 'now'>,
  episode: NamedEpisode,
  series: LatestValue[],
  others: NamedEpisode[],
  signal: Signal | undefined,
): Promise<NodeStatus> {
  const { detail, source_id, node_id } = episode;
  const comparable = series.filter(({ units }) => sameUnits(units, detail.units));
  const latest = comparable.find((one) => one.source_id === source_id) ?? comparable[0];
  const status = { now, direction: null, value: valueNow(episode, latest), others };
  if (detail.kind !== 'alert') return status;
  // A trip may follow weeks of warning, so take normal values from before the node's earliest active alert.
  const to = Math.min(
    episode.first_at,
    ...others.filter(({ kind }) => kind === 'alert').map(({ first_at }) => first_at),
  );
  const from = to - NORMAL_WITHIN * (latest?.interval_ms ?? DAY);
  const normal = latest
    ? await mediansWhileRunning(db, signal, {
        sourceId: latest.source_id,
        nodeId: node_id,
        unitsId: latest.units_id,
        from,
        to,
      })
    : [];
  return {
    ...status,
    direction: directionOfRange(
      detail,
      normal.map(({ p50 }) => p50),
    ),
  };
}

/** Adds `reading` to the first `most` episodes: the node's value, the alert's direction, and other active rules. */
export async function withNodeStatus(
  inquiry: Pick<Inquiry, 'db' | 'now'>,
  episodes: NamedEpisode[],
  most: number = MOST_WITH_STATUS,
): Promise<NamedEpisode[]> {
  const first = episodes.slice(0, most);
  if (first.length === 0) return episodes;
  const nodeIds = first.map(({ node_id }) => node_id);
  const series = groupBy(await latestValues(inquiry.db, nodeIds), ({ node_id }) => node_id);
  const active = groupBy(await activeEpisodesOn(inquiry.db, nodeIds), ({ node_id }) => node_id);
  const signals = await readSignals(inquiry.db);
  const read: NamedEpisode[] = [];
  for (const episode of first) {
    const others = (active.get(episode.node_id) ?? []).filter(({ rule_key }) => rule_key !== episode.rule_key);
    const [own, signal] = [series.get(episode.node_id) ?? [], signals.get(assetKey(episode))];
    read.push({ ...episode, reading: await readNodeStatus(inquiry, episode, own, others, signal) });
  }
  return [...read, ...episodes.slice(most)];
}

/** `withNodeStatus` for one episode. */
export async function readEpisode(inquiry: Pick<Inquiry, 'db' | 'now'>, episode: NamedEpisode): Promise<NamedEpisode> {
  return (await withNodeStatus(inquiry, [episode]))[0] as NamedEpisode;
}

/** A case's episodes, with `reading` on the one that is shown for each rule. */
export async function withCaseNodeStatus(
  inquiry: Pick<Inquiry, 'db' | 'now'>,
  episodes: NamedEpisode[],
): Promise<NamedEpisode[]> {
  const shown = ruleEntries(episodes).map(({ episode }) => episode);
  const read = byId(await withNodeStatus(inquiry, shown.sort(byUrgency), MOST_WITH_STATUS_IN_A_CASE));
  return episodes.map((episode) => read.get(episode.id) ?? episode);
}

/** A case's worst episode, with its `reading`. */
export async function leadOf(inquiry: Pick<Inquiry, 'db' | 'now'>, episodes: NamedEpisode[]): Promise<NamedEpisode> {
  return worstOf(await withCaseNodeStatus(inquiry, episodes));
}

/** Each case's episodes, with `reading` added in the first `most` cases. */
export async function readCases(
  inquiry: Pick<Inquiry, 'db' | 'now'>,
  cases: CaseEpisodes[],
  most: number,
): Promise<CaseEpisodes[]> {
  const read: CaseEpisodes[] = [];
  for (const episodes of cases.slice(0, most)) read.push((await withCaseNodeStatus(inquiry, episodes)) as CaseEpisodes);
  return [...read, ...cases.slice(most)];
}

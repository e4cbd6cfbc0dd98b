import { isActive, wantsAcknowledging } from '../../episodes/episode.js';
import { assetOf, shortAsset } from '../../insight/episode-words.js';
import { isSyncCurrent, readHealth } from '../../insight/health.js';
import { nodeName, rejectionLines, sourceName } from '../../insight/notice-words.js';
import { CLOCK_TOLERANCE_MS } from '../../runtime/corrected-clock.js';
import { countResults } from '../../store/counts.js';
import { openEpisodes } from '../../store/episodes.js';
import { backfillShare } from '../../sync/windows.js';
import { clip, listSome } from '../../text/clip.js';
import { formatAge, formatDuration } from '../../text/durations.js';
import { formatCount, plural } from '../../text/numbers.js';
import { formatTime } from '../../text/times.js';
import { bold, buttonRow, header, paragraph } from '../messages/blocks.js';
import { askButton } from '../messages/buttons.js';
import { healthLines } from '../messages/health.js';
import type { Command } from './command.js';
import { pageOf } from './pagination.js';

const SILENT_A_PAGE = 10;

export const status: Command = {
  name: 'status',
  usage: '',
  summary: 'Whether syncing and delivery are healthy',
  access: 'read',
  async run(context) {
    const { db, now } = context;
    const health = await readHealth(context);
    const { syncs, sources, backlog, rejected } = health;
    const open = await openEpisodes(db);
    const stored = { sources: sources.length, ...(await countResults(db)) };
    const newest = sources.reduce((most, { last_at }) => Math.max(most, last_at ?? 0), 0);
    const silent = pageOf(context, health.silent, SILENT_A_PAGE);
    const silentNodes = pageOf(context, health.silentNodes, SILENT_A_PAGE);
    const ahead = sources.filter(
      ({ ahead_ms, silent_after }) => ahead_ms > CLOCK_TOLERANCE_MS && silent_after === null,
    );
    const catchingUp = syncs
      .slice(0, 5)
      .flatMap((state) => [
        state.history_from > state.history_target &&
          `Backfill: ${Math.floor(100 * backfillShare(state))} %, back to ${formatTime(state.history_from, context)}`,
        state.catch_up_error && `⚠️ Fetching older results is failing: ${clip(state.catch_up_error, 300)}`,
      ]);
    const counts = { active: open.filter(isActive).length, toAcknowledge: open.filter(wantsAcknowledging).length };
    return {
      text: 'Status',
      blocks: [
        header('Status'),
        paragraph(...healthLines(health, context), ...catchingUp),
        paragraph(
          newest > 0
            ? `Newest result: ${formatTime(newest, context)}, ${formatAge(newest, now)}`
            : 'No results are stored yet.',
          ahead.length > 0 &&
            `Dated in the future, by a clock that is ahead: ${listSome(
              ahead.map((source) => `${sourceName(source)}, by about ${formatDuration(source.ahead_ms)}`),
              3,
            )}`,
          `Stored: ${plural(stored.calculations, 'calculation')}, ${plural(stored.alerts, 'alert record')} and ${plural(stored.predictions, 'prediction record')}, in ${plural(stored.evaluations, 'evaluation')} of ${plural(stored.nodes, 'node')} from ${plural(stored.sources, 'source')}`,
          `Episodes: ${formatCount(stored.episodes)} in all, ${formatCount(counts.active)} active, ${formatCount(counts.toAcknowledge)} to acknowledge`,
          `Waiting for Slack: ${plural(backlog.depth, 'message')}`,
          ...health.destinations.map(
            ({ label, roles, waiting }) =>
              !roles.includes('answers') && `${label}: ${plural(waiting, 'message')} waiting`,
          ),
          `Rejected records: ${formatCount(rejected.count)}`,
          ...rejectionLines(rejected),
        ),
        ...(silent.items.length === 0
          ? []
          : [
              paragraph(
                bold(`Silent sources${silent.label}`),
                ...silent.items.map(
                  (source) => `${sourceName(source)}: last result ${formatAge(source.last_at ?? 0, now)}`,
                ),
              ),
            ]),
        ...buttonRow(
          ...silent.items.map((source) => askButton(`Dismiss ${assetOf(source)}`, `dismiss source:${source.id}`)),
        ),
        ...(silentNodes.items.length === 0
          ? []
          : [
              paragraph(
                bold(`Nodes with no values${silentNodes.label}`),
                ...silentNodes.items.map(
                  (node) => `${nodeName(node)}: last value ${formatAge(node.silent_after, now)}`,
                ),
              ),
            ]),
        ...buttonRow(
          ...silentNodes.items.map((node) => askButton(`Dismiss ${shortAsset(node.name)}`, `dismiss id:${node.id}`)),
        ),
      ],
      hasMore: silent.hasMore || silentNodes.hasMore,
      data: {
        syncIsCurrent: isSyncCurrent(health),
        syncs: syncs.map(({ user_id, succeeded_at, cursor_at, history_from, failures, error }) => {
          return {
            user: user_id,
            succeededAt: succeeded_at,
            cursor: cursor_at,
            historyFrom: history_from,
            failures,
            error,
          };
        }),
        silentSources: health.silent.map((source) => sourceName({ ...source, assetName: undefined })),
        silentNodes: health.silentNodes.map(({ name, asset }) => ({ node: name, asset })),
        minutesSetAside: health.setAside.map(({ from_at }) => from_at),
        ...stored,
        ...counts,
        rejected: rejected.count,
        waitingForSlack: backlog.depth,
        destinations: health.destinations.map(({ name, waiting, failures, error }) => ({
          name,
          waiting,
          failures,
          error,
        })),
      },
    };
  },
};

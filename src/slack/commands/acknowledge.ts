import type { KnownBlock } from '@slack/types';
import { acknowledge, addNotes, undoAcknowledgement } from '../../alarms/actions/episodes.js';
import { byUrgency, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import { assetOf, oneLine, shortName } from '../../insight/episode-words.js';
import { withNodeStatus } from '../../insight/with-node-status.js';
import { byId, idsOf, unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { episodesById, episodesOfCases, openEpisodes } from '../../store/episodes.js';
import { clip, listSome } from '../../text/clip.js';
import { formatCount, plural } from '../../text/numbers.js';
import { readChange } from '../grammar/change.js';
import { plantFor } from '../grammar/plant.js';
import type { Target } from '../grammar/targets.js';
import { beginsWithTime } from '../grammar/times.js';
import { buttonRow, fallbackText, footnote, paragraph, say } from '../messages/blocks.js';
import { acknowledgeButton } from '../messages/buttons.js';
import { acknowledgement, lastAnswered } from '../messages/people.js';
import type { Command, CommandAnswer, SlackCommandContext } from './command.js';
import { episodeLines } from './episode-actions.js';
import { casesNamed, casesOn, episodesCoveredBy } from './named-cases.js';

const MOST_LISTED = 25;

const lineOf = (episode: NamedEpisode): string => `${clip(oneLine(episode), 300)} · episode ${episode.id}`;

/** Lists the episodes with a button to confirm. It is used for `all`, and for a name that covers several. */
async function confirmation(
  context: SlackCommandContext,
  episodes: NamedEpisode[],
  note: string,
): Promise<CommandAnswer> {
  const listed = await withNodeStatus(context, episodes.slice(0, MOST_LISTED));
  const more = episodes.length - listed.length;
  const title = `${plural(episodes.length, 'episode needs', 'episodes need')} acknowledging. Nothing is changed until you confirm.`;
  const label = listed.length === 1 ? 'Acknowledge' : `Acknowledge these ${listed.length}`;
  return {
    text: fallbackText(title),
    blocks: [
      paragraph(title, ...listed.map(lineOf), note && `📝 With your note: ${note}`),
      footnote(
        `${more > 0 ? `${formatCount(more)} more are not listed, and will be left. ` : ''}For just one, type /aos ack and its number.`,
      ),
      ...buttonRow(acknowledgeButton(listed, undefined, label, note || undefined)),
    ],
  };
}

/**
 * Offers the episodes on the same machines that still need acknowledging. A trip that has replaced a warning has its
 * own number, so its reminders go on after the warning is acknowledged.
 */
async function stillWaiting(context: SlackCommandContext, targets: Target[]): Promise<KnownBlock[]> {
  const cases = await casesOn(
    context,
    targets.flatMap(({ nodes }) => nodes),
    false,
  );
  const waiting = (await episodesOfCases(context.db, idsOf(cases))).filter(wantsAcknowledging);
  if (waiting.length === 0) return [];
  const listed = await withNodeStatus(context, waiting.sort(byUrgency).slice(0, MOST_LISTED));
  const title = `🔔 ${plural(waiting.length, 'other episode', 'other episodes')} on ${listSome(unique(waiting.map(assetOf)), 5)} still ${waiting.length === 1 ? 'needs' : 'need'} acknowledging.`;
  const label = listed.length === 1 ? `Acknowledge episode ${listed[0]?.id}` : `Acknowledge these ${listed.length}`;
  return [paragraph(title, ...listed.map(lineOf)), ...buttonRow(acknowledgeButton(listed, undefined, label))];
}

export const ack: Command = {
  name: 'ack',
  aliases: ['acknowledge'],
  usage: 'NUMBER|NAME [note]',
  summary: 'Acknowledge. A name with several gets a list to confirm',
  access: 'change',
  run: (context, typed) =>
    write(context.db, async (db) => {
      const [inquiry, args] = [{ ...context, db }, typed || 'all'];
      const { targets, except, text } = readChange(args, await plantFor(db, args), {
        numbers: 'episodes',
        parts: {},
        takesExcept: true,
        text: 'note',
        checkText: beginsWithTime(context),
        example: '/aos ack 12 on my way',
      });
      const isNumbered = targets.every(({ episode }) => episode);
      const waiting = isNumbered ? [] : (await openEpisodes(db)).filter(wantsAcknowledging);
      const found = targets.map((target) => (target.episode ? [target.episode] : episodesCoveredBy(target, waiting)));
      const spared = new Set(except.flatMap((target) => idsOf(episodesCoveredBy(target, found.flat()))));
      const episodes = [...byId(found.flat()).values()].filter(({ id }) => !spared.has(id));
      const names = targets.flatMap(({ pattern }) => (pattern === '*' ? [] : ` on ${shortName(pattern)}`));
      if (episodes.length === 0)
        return say(
          `Nothing${names.join(' or')} needs acknowledging.`,
          text && 'Your note was not added: /aos note adds one.',
        );
      if (found.some(({ length }) => length > 1) || targets.some(({ pattern }) => pattern === '*'))
        return confirmation(inquiry, episodes, text);
      const done = idsOf(await acknowledge(db, context, episodes));
      await addNotes(db, context, episodes, text);
      const lines = (await withNodeStatus(inquiry, episodes.slice(0, MOST_LISTED))).flatMap((episode) => [
        lineOf(episode),
        !done.includes(episode.id) && (acknowledgement(episode, context) ?? 'It no longer needs acknowledging.'),
      ]);
      const unchanged = text ? 'Only your note was added.' : 'Nothing was changed.';
      const answer = say(
        done.length > 0 ? `☑️ You acknowledged ${plural(done.length, 'episode')}.` : unchanged,
        ...lines,
        text && `📝 ${text}`,
      );
      return { ...answer, blocks: [...answer.blocks, ...(await stillWaiting(inquiry, targets))] };
    }),
};

export const unack: Command = {
  name: 'unack',
  yieldsToNames: true,
  phrasings: /un-?ack(nowledge)?|undo( my| the)? ack(nowledge?(ment)?)?/,
  usage: 'NUMBER|MACHINE',
  summary: "Take an acknowledgement back. For a machine, its case's latest",
  access: 'change',
  run: (context, args) =>
    write(context.db, async (db) => {
      const [inquiry, example] = [{ ...context, db }, '/aos unack 12'];
      const change = readChange(args, await plantFor(db, args), { numbers: 'episodes', parts: {}, example });
      const ofCases = (await casesNamed(inquiry, change, example)).flatMap(({ episodes }) => episodes);
      const acknowledged = ofCases.filter(({ acked_at, closed_at }) => acked_at !== null && closed_at === null);
      const meant = change.targets.flatMap((target) => {
        const own = episodesCoveredBy(target, acknowledged);
        return own.filter(({ acked_at }) => acked_at === lastAnswered(own)?.acked_at);
      });
      if (meant.length === 0) throw new UserError('That has no acknowledgement to take back, so nothing was changed.');
      for (const { id } of byId(meant).values()) {
        const [episode] = (await episodesById(db, [id])) as [NamedEpisode];
        await undoAcknowledgement(db, context, episode, { ackedAt: episode.acked_at ?? 0, isWhole: false });
      }
      return say(
        `↩️ ${plural(byId(meant).size, 'episode needs', 'episodes need')} acknowledging again.`,
        ...(await episodeLines(inquiry, meant)),
      );
    }),
};

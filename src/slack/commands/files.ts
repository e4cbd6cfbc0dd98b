import { requireEpisode } from '../../alarms/actions/episodes.js';
import { gatherEpisodePicture, gatherPicture } from '../../charts/gather.js';
import type { Picture } from '../../charts/picture.js';
import { csvPieces, EXPORT_KINDS, type ExportKind } from '../../insight/csv.js';
import { shortName } from '../../insight/episode-words.js';
import type { Inquiry } from '../../insight/node-state.js';
import { periodFor, prunedUntil } from '../../insight/periods.js';
import { DAY } from '../../runtime/clock.js';
import { UserError } from '../../runtime/errors.js';
import { describePeriod, describeWhen } from '../../text/calendar.js';
import { clip } from '../../text/clip.js';
import { plural } from '../../text/numbers.js';
import { formatTime } from '../../text/times.js';
import type { ParsedQuestion } from '../grammar/question.js';
import { containsWords } from '../grammar/topics.js';
import { say } from '../messages/blocks.js';
import { refusalOf } from '../refusals.js';
import { uploadFile } from '../upload.js';
import type { Command, SlackCommandContext } from './command.js';
import { readTagged } from './command-text.js';
import { orWholePlant, parseQuestionArgs, requireNodes, whenOf } from './questions.js';
import { requireChannel } from './this-channel.js';

const LARGEST_UPLOAD_BYTES = 20 * 2 ** 20;
/** Leaves room in a file's name for the kind and the period. */
const LONGEST_SUBJECT = 50;

const KIND_WORDS: Record<ExportKind, RegExp> = {
  calculations: /calculations/,
  alerts: /alerts?|alarms?/,
  predictions: /predictions?|forecasts?/,
  episodes: /episodes/,
};

const subjectOf = (pattern: string): string => (pattern === '*' ? 'Whole plant' : pattern);

export async function pictureFor(inquiry: Inquiry, args: string): Promise<Picture> {
  const episodeId = readTagged('episode', args);
  if (episodeId !== undefined) return gatherEpisodePicture(inquiry, await requireEpisode(inquiry.db, episodeId));
  const asked = await parseQuestionArgs(inquiry, args, { isStrict: true });
  const { pattern, nodes } = requireNodes(asked.selection);
  return gatherPicture(inquiry, subjectOf(pattern), nodes, whenOf(asked, inquiry) ?? DAY);
}

function kindOf({ rest }: ParsedQuestion): ExportKind {
  const kinds = EXPORT_KINDS.filter((kind) => containsWords(rest, KIND_WORDS[kind]));
  if (kinds.length > 1)
    throw new UserError(`A file holds one kind of record. Export the ${kinds.join(' and the ')} one at a time.`);
  return kinds[0] ?? 'calculations';
}

export interface Export {
  title: string;
  /** Says what the file lacks, or is empty. It starts with a space, to follow a sentence. */
  caveat: string;
  pieces: ReturnType<typeof csvPieces>;
}

export async function exportFor(inquiry: Inquiry, args: string): Promise<Export> {
  const asked = await parseQuestionArgs(inquiry, args, { isStrict: true });
  // The word "episodes" alone is the kind of export, even if it is also in a node's name.
  const isAllEpisodes = asked.selection?.pattern.toLowerCase() === 'episodes';
  const kind = isAllEpisodes ? 'episodes' : kindOf(asked);
  const selection = isAllEpisodes ? undefined : asked.selection;
  const { pattern, nodes } = requireNodes(
    kind !== 'calculations' ? await orWholePlant(inquiry, { ...asked, selection }) : selection,
  );
  const when = whenOf(asked, inquiry) ?? 7 * DAY;
  const period = await periodFor(inquiry, nodes, when);
  const pruned = kind === 'episodes' ? null : await prunedUntil(inquiry.db, nodes, period);
  return {
    title: `${clip(subjectOf(pattern), LONGEST_SUBJECT)} ${kind}, ${describeWhen(when, inquiry)}`,
    caveat: pruned === null ? '' : ` AOS_RETENTION has deleted the results up to ${formatTime(pruned, inquiry)}.`,
    pieces: csvPieces(inquiry, kind, nodes, period),
  };
}

async function upload(context: SlackCommandContext, title: string, extension: string, file: Buffer): Promise<void> {
  const { uploading: client, threadTs } = context;
  await uploadFile({ client, channel: requireChannel(context), threadTs, title, extension }, file).catch(
    (error: unknown) => {
      throw new UserError(`The file could not be uploaded. ${refusalOf(error).advice}`);
    },
  );
}

export const chart: Command = {
  name: 'chart',
  aliases: ['graph', 'plot', 'trend'],
  usage: 'NAME [period]',
  summary: 'Upload a picture of the history and the forecast',
  access: 'upload',
  async run(context, args) {
    requireChannel(context);
    const picture = await pictureFor(context, args);
    await upload(context, picture.title, 'png', await context.painter.paint(picture));
    return say(
      `The chart of ${shortName(picture.title)} is in ${context.threadTs ? "the card's thread" : 'this channel'}.`,
      picture.asked && `It is for ${describePeriod(picture.asked, context)}.`,
    );
  },
};

export const exportCsv: Command = {
  name: 'export',
  usage: 'NAME [period] [calculations|alerts|predictions|episodes]',
  summary: `Upload results as CSV, up to ${LARGEST_UPLOAD_BYTES / 2 ** 20} MB`,
  access: 'upload',
  async run(context, args) {
    requireChannel(context);
    const { title, caveat, pieces } = await exportFor(context, args);
    const buffers: Buffer[] = [];
    let [bytes, count] = [0, 0];
    for await (const { text, rows } of pieces) {
      buffers.push(Buffer.from(text));
      bytes += buffers.at(-1)?.length ?? 0;
      count += rows;
      if (bytes > LARGEST_UPLOAD_BYTES) {
        throw new UserError(
          `That export is over the ${LARGEST_UPLOAD_BYTES / 2 ** 20} MB limit for Slack. Choose a shorter period or fewer nodes, or run "aos-bot export" on the server.`,
        );
      }
    }
    if (count === 0) return say(`There is nothing to export for ${title}. Try a longer period.${caveat}`);
    await upload(context, title, 'csv', Buffer.concat(buffers));
    return say(`Exported ${plural(count, 'row')} to this channel: ${title}.${caveat}`);
  },
};

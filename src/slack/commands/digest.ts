import { episodeData } from '../../insight/episode-data.js';
import { readHandover } from '../../insight/handover.js';
import { unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { findDigest, removeDigest, saveDigest } from '../../store/digests.js';
import { logEvents } from '../../store/events.js';
import { clip } from '../../text/clip.js';
import { readClock } from '../../text/moments.js';
import { formatTime, nextDailyTime } from '../../text/times.js';
import { readChannelLink } from '../grammar/people.js';
import { phrase, Sentence } from '../grammar/sentence.js';
import { POLITE, skip } from '../grammar/small-words.js';
import { isQuestionWord } from '../grammar/topics.js';
import { say } from '../messages/blocks.js';
import { digestMessage } from '../messages/digest.js';
import type { Command } from './command.js';
import { requireChannel, requirePostableChannel } from './this-channel.js';

const EXAMPLE = 'Write 24-hour times, as in: /aos digest at 06:00 18:00';
const MOST_TIMES = 12;
const BETWEEN_TIMES = phrase(/and|&|daily|every day|please|here/);

/** Reads times as "HH:MM". "6:00" is a 24-hour time here. A "6" alone is refused, since it could be AM or PM. */
function readTimes(args: string): string[] {
  const sentence = new Sentence(args.replace(/,(?=\d)/g, ', '));
  const times: string[] = [];
  for (let at = skip(sentence, 0, BETWEEN_TIMES); at < sentence.length; ) {
    const { value: clock, end = 0 } = sentence.longest(at, 3, readClock) ?? {};
    const [minutes] = clock?.minutes ?? [];
    if (minutes === undefined || minutes === 24 * 60 || (clock?.isBare && !clock.isPadded))
      throw new UserError(`"${clip(sentence.typed(at, at + 1), 40)}" is not a time. ${EXAMPLE}`);
    times.push([Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, '0')).join(':'));
    at = skip(sentence, end, BETWEEN_TIMES);
  }
  if (times.length === 0 || times.length > MOST_TIMES) {
    throw new UserError(`Give from 1 to ${MOST_TIMES} times. ${EXAMPLE}`);
  }
  return unique(times).sort();
}

export const digest: Command = {
  name: 'digest',
  usage: '',
  summary: 'The shift handover, now',
  access: 'read',
  async run(context, args) {
    if (!new Sentence(args).words.every(({ key }) => isQuestionWord(key) || key === 'shift')) {
      throw new UserError(`"${clip(args, 40)}" is not understood here. ${EXAMPLE}`);
    }
    const handover = await readHandover(
      context,
      context.channel === undefined ? undefined : await findDigest(context.db, context.channel),
    );
    const { from, nextShiftEnd, open, cameAndWent, crossings } = handover;
    const data = {
      from,
      nextShiftEnd,
      open: open.flat().map(episodeData),
      cameAndWent: cameAndWent.flat().map(episodeData),
      crossings: crossings.map(episodeData),
    };
    return { ...digestMessage(handover, context), data };
  },
};

export const digestAt: Command = {
  name: 'digest at',
  usage: 'HH:MM…',
  summary: "Post it in this channel daily, in the plant's time",
  access: 'change',
  async run(context, args) {
    const { db, now, zone, user } = context;
    const times = readTimes(args);
    const channel = await requirePostableChannel(context);
    const next_at = nextDailyTime(times, now, zone);
    await write(db, async (trx) => {
      await saveDigest(trx, {
        channel,
        times: times.join(' '),
        next_at,
        last_at: (await findDigest(trx, channel))?.last_at ?? null,
      });
      await logEvents(
        trx,
        { at: now, action: 'set the digest', user, detail: `${times.join(', ')}, in channel ${channel}` },
        [null],
      );
    });
    return say(
      `This channel gets the handover daily at ${times.join(', ')} (${zone}).`,
      `The next is on ${formatTime(next_at, context)}.`,
    );
  },
};

export const digestOff: Command = {
  name: 'digest off',
  usage: '[#channel]',
  summary: 'Stop posting it here, or there',
  takesMentions: true,
  access: 'change',
  run: (context, args) =>
    write(context.db, async (trx) => {
      const sentence = new Sentence(args);
      const isHere = skip(sentence, 0, POLITE, phrase(/here|(in|for) this channel/)) === sentence.length;
      const channel = isHere ? requireChannel(context) : readChannelLink(args);
      if (channel === undefined) {
        throw new UserError(
          '/aos digest off stops every time in a channel. To keep some, set them again with /aos digest at.',
        );
      }
      const which = channel === context.channel ? 'This channel' : 'That channel';
      if (!(await findDigest(trx, channel))) {
        throw new UserError(`${which} has no digest times, so nothing was changed.`);
      }
      await removeDigest(trx, channel);
      await logEvents(
        trx,
        { at: context.now, action: 'set the digest', user: context.user, detail: `off, in channel ${channel}` },
        [null],
      );
      return say(`${which} no longer gets the handover.`);
    }),
};

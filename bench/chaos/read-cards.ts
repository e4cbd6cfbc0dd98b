import { buttonsOf, type Readable, textOf } from '../../src/demo/slack/read-blocks.js';
import type { FloodCounts, Shown } from './evidence.js';

/** Reads the bot's messages by their words, as a person does. */

type Words = Omit<Shown, 'channel' | 'isDeleted'>;

const HEADLINE = /^\S+ (Cleared |Ended )?(?:High priority )?(alert|prediction) · (.+?) on (.+?) (?:is|was|will) /im;
const COURSE = /^(Active since|From) .*?(\d+):(\d\d)\s([AP])M.*? · (\d+) evaluations?/m;

function readEpisode(text: string, number: number): Words {
  const [, cleared, kind, node, asset] = text.match(HEADLINE) ?? [];
  const [, lead, hour, minute, half, evaluations] = text.match(COURSE) ?? [];
  if (!kind || !node || !asset || !lead || (lead === 'From') !== Boolean(cleared)) {
    throw new Error(`This does not read as an active or a cleared episode:\n${text}`);
  }
  return {
    number,
    kind: kind.toLowerCase() === 'alert' ? 'alert' : 'prediction',
    asset,
    node,
    sinceMinute: ((Number(hour) % 12) + (half === 'P' ? 12 : 0)) * 60 + Number(minute),
    isActive: !cleared,
    evaluations: Number(evaluations),
    acknowledgedBy: acknowledgersIn(text)[0] ?? null,
    needsAcknowledging: text.includes('Needs acknowledging'),
  };
}

export function acknowledgersIn(text: string): string[] {
  return [...text.matchAll(/Acknowledged by <@(\w+)>/g)].map(([, user]) => user as string);
}

/** Undefined for a message that is not an episode's own card. */
export function readCard(message: Readable): Words | undefined {
  const text = textOf(message);
  const number = text.match(/ · Episode (\d+)$/m)?.[1];
  return number === undefined ? undefined : readEpisode(text, Number(number));
}

/** Undefined for a message that is not a flood's or an asset's shared card. */
export function readFloodCounts(message: Readable): FloodCounts | undefined {
  const [title = '', tally = ''] = textOf(message).split('\n');
  if (!/Alarm flood|^🧩 More on/u.test(title)) return undefined;
  const before = (words: string, line: string): number =>
    Number(line.match(new RegExp(`([\\d,]+) ${words}`))?.[1]?.replaceAll(',', '') ?? 0);
  return {
    episodes: before('episode', title),
    active: before('active', tally),
    ended: before('ended', tally),
    toAcknowledge: before('to acknowledge', tally),
  };
}

/** Each entry of a list is a paragraph, with its Open button in the row below. */
export function readListPage({ blocks = [] }: Readable): Words[] {
  return blocks.flatMap((block, index) => {
    const open = buttonsOf({ blocks: [block] }).find(({ label }) => label === 'Open');
    const number = open?.value?.match(/episode (\d+)/)?.[1];
    return number === undefined ? [] : [readEpisode(textOf({ blocks: [blocks[index - 1]] }), Number(number))];
  });
}

import type { KnownBlock } from '@slack/types';
import type { NodeEntry, RuleEntry } from '../../cases/worst-first.js';
import { isActive, isAhead, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import {
  crossingLine,
  facts,
  headline,
  lasted,
  ruleLine,
  shortName,
  staleWarning,
  trackRecordLine,
} from '../../insight/episode-words.js';
import type { ThresholdRecord } from '../../store/episodes.js';
import { clip, listSome } from '../../text/clip.js';
import { plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, escapeText, type Line, paragraph, type RichTextSpan } from './blocks.js';
import { MOST_ACKNOWLEDGED } from './buttons.js';
import { blockText } from './plain.js';

/** Lists a case's nodes in a message. Each node appears once, for its worst rule, with its other rules beneath. */

/** The most nodes that get a block each. Slack allows only 50 blocks in a message. */
const MOST_NODES_APART = 25;
/** The most rules shown for a node in the compact layout. "Open the list" shows the rest. */
const MOST_RULES_OF_A_NODE = 4;
const SHORTEST_ADVICE = 200;
const LONGEST_ADVICE = 2000;
/** Advice longer than this is spelled out once in a message, and referred to after that. */
const LONGEST_REPEATED_ADVICE = 80;

export interface NodeListing {
  blocks: KnownBlock[];
  /** The episodes that the blocks show. An Acknowledge button beside the blocks may cover only these. */
  shown: NamedEpisode[];
  nodesLeftOut: number;
  rulesLeftOut: number;
}

interface Options {
  view: Viewpoint;
  /** The most characters that the listing may take. */
  room: number;
  /** With more nodes than this, all of them share one block. */
  mostBlocks?: number;
  records?: Map<number, ThresholdRecord>;
}

const episodesIn = (rules: RuleEntry[]): NamedEpisode[] => rules.flatMap(({ all }) => all);

function tags({ episode, all }: RuleEntry, view: Viewpoint, marksUnacknowledged: boolean): string {
  const { last_at, cleared_at, chattering, was_past, shelf_id } = episode;
  const length = lasted([episode]);
  const numbers = all.toReversed().map(({ id }) => String(id));
  const times = all.reduce((sum, { returns }) => sum + 1 + returns, 0);
  return [
    cleared_at !== null && `${length ? `${length}, ` : ''}until ${formatTime(last_at, view)}`,
    was_past === 1 && 'over before its results arrived',
    chattering === 1 && '🔁 chattering',
    marksUnacknowledged && all.some(wantsAcknowledging) && shelf_id === null && '🔔 to acknowledge',
    `${times > 1 ? `${times} times: ` : ''}${all.length > 1 ? 'episodes' : 'episode'} ${listSome(numbers, 3)}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

/**
 * Whether a rule gets its advice and evidence as well as its title. An ended rule does only if it is unacknowledged,
 * and was an alert or a prediction that came true.
 */
function needsDetail({ episode, all }: RuleEntry): boolean {
  const hasHappened = episode.kind === 'alert' || episode.crossed_at !== null;
  return isActive(episode) || (hasHappened && all.some(wantsAcknowledging));
}

/** A node's worst rule and a few others, unacknowledged rules first. */
function shortened([worst, ...lesser]: NodeEntry): NodeEntry {
  const isWaiting = ({ all }: RuleEntry): number => Number(all.some(wantsAcknowledging));
  return [worst, ...lesser.sort((a, b) => isWaiting(b) - isWaiting(a)).slice(0, MOST_RULES_OF_A_NODE - 1)];
}

class NodeWriter {
  readonly #adviceGivenFor = new Map<string, string>();

  constructor(
    private readonly options: Options,
    private readonly longestAdvice: number,
    /** Leaves out the evidence, so that more nodes fit. */
    private readonly isCompact: boolean,
    /** Marks each unacknowledged rule. Set when some rules need no acknowledging. */
    private readonly marksUnacknowledged: boolean,
  ) {}

  lines([worst, ...lesser]: NodeEntry, isFirst: boolean): Line[] {
    const { episode } = worst;
    const title = headline(episode, { subject: isFirst ? undefined : shortName(episode.name), namesRule: true });
    const hasEvidence = !this.isCompact && needsDetail(worst);
    // Write the worst rule first, so that advice shared by several rules is spelled out under it.
    const worstLines = this.#ruleLines(worst, bold(title), bold('What to do: '));
    const lesserLines = lesser.flatMap((rule) => {
      const others = [worst, ...lesser].flatMap((other) => (other === rule ? [] : other.episode));
      return this.#ruleLines(rule, `Also: ${ruleLine(rule.episode, others)}`, '↳ ');
    });
    return [
      ...worstLines,
      hasEvidence && episode.kind === 'alert' && facts(episode, this.options.view.zone),
      hasEvidence && crossingLine(episode, this.options.view),
      ...lesserLines,
    ];
  }

  #ruleLines(rule: RuleEntry, title: RichTextSpan, adviceLabel: RichTextSpan): Line[] {
    const { view, records } = this.options;
    const { episode } = rule;
    const titled = [title, ` · ${tags(rule, view, this.marksUnacknowledged)}`];
    if (!needsDetail(rule)) return [titled];
    const advice = this.#advice(episode);
    return [
      titled,
      staleWarning(episode, view),
      isAhead(episode) && facts(episode, view.zone),
      advice !== null && [adviceLabel, advice],
      !this.isCompact && trackRecordLine(records?.get(episode.id)),
    ];
  }

  #advice({ name, detail: { message } }: NamedEpisode): string | null {
    if (message === null) return null;
    const givenFor = message.length > LONGEST_REPEATED_ADVICE && this.#adviceGivenFor.get(message);
    if (givenFor) return `as for ${shortName(givenFor)}, above.`;
    this.#adviceGivenFor.set(message, name);
    return clip(message, this.longestAdvice);
  }
}

const sizeOf = (lines: Line[]): number => escapeText(blockText(paragraph(...lines))).length + 1;

/** The lines of as many of `nodes` as fit in the room and in one Acknowledge button, in order. */
function writeNodes(nodes: NodeEntry[], options: Options, isCompact: boolean): { node: NodeEntry; lines: Line[] }[] {
  const advices = new Set(nodes.flat().map(({ episode }) => episode.detail.message)).size;
  const share = Math.min(Math.floor(options.room / (2 * advices)), LONGEST_ADVICE);
  const isMixed = nodes.flat().some(({ all }) => !all.some(wantsAcknowledging));
  const writer = new NodeWriter(
    options,
    isCompact ? SHORTEST_ADVICE : Math.max(SHORTEST_ADVICE, share),
    isCompact,
    isMixed,
  );
  const written: { node: NodeEntry; lines: Line[] }[] = [];
  let [room, buttonRoom] = [options.room, MOST_ACKNOWLEDGED];
  for (const whole of nodes) {
    const node = isCompact ? shortened(whole) : whole;
    const lines = writer.lines(node, written.length === 0);
    room -= sizeOf(lines);
    buttonRoom -= episodesIn(node).filter(wantsAcknowledging).length;
    if (room < 0 ? written.length > 0 || !isCompact : buttonRoom < 0 && written.length > 0) break;
    written.push({ node, lines });
  }
  return written;
}

/**
 * Lists the nodes in full if they all fit. Otherwise it uses the compact layout, with unacknowledged nodes first, so
 * that each click on Acknowledge brings the next nodes into view.
 */
export function listNodes(nodes: NodeEntry[], options: Options): NodeListing {
  const inFull = writeNodes(nodes, options, false);
  const isWaiting = (node: NodeEntry): number => Number(episodesIn(node).some(wantsAcknowledging));
  const written =
    inFull.length === nodes.length
      ? inFull
      : writeNodes(
          nodes.toSorted((a, b) => isWaiting(b) - isWaiting(a)),
          options,
          true,
        );
  const blocks =
    written.length <= (options.mostBlocks ?? MOST_NODES_APART)
      ? written.map(({ lines }) => paragraph(...lines))
      : [paragraph(...written.flatMap(({ lines }) => lines))];
  const shown = written.flatMap(({ node }) => episodesIn(node));
  // Active episodes go first in `shown`, so that an Acknowledge button that cannot hold them all covers those.
  return {
    blocks,
    shown: [...shown.filter(isActive), ...shown.filter((one) => !isActive(one))],
    nodesLeftOut: nodes.length - written.length,
    rulesLeftOut: nodes.flat().length - written.flatMap(({ node }) => node).length,
  };
}

export function leftOutLine({ nodesLeftOut, rulesLeftOut }: NodeListing): Line {
  const more = nodesLeftOut > 0 ? plural(nodesLeftOut, 'more node') : plural(rulesLeftOut, 'more rule');
  return rulesLeftOut > 0 && bold(`And ${more}, each with its advice: open the list.`);
}

/** A label with a count for an Acknowledge button that may not cover the whole case; otherwise undefined. */
export function acknowledgeLabel({ shown, rulesLeftOut }: NodeListing): string | undefined {
  const count = shown.filter(wantsAcknowledging).length;
  return rulesLeftOut > 0 || count > MOST_ACKNOWLEDGED
    ? `Acknowledge these ${Math.min(count, MOST_ACKNOWLEDGED)}`
    : undefined;
}

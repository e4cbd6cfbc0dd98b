import { PRIORITIES, type Priority } from '../../episodes/priority.js';
import { DAY } from '../../runtime/clock.js';
import { UserError } from '../../runtime/errors.js';
import type { Mentions, Subscription } from '../../store/tables/alarms.table.js';
import { clip } from '../../text/clip.js';
import { parseDuration } from '../../text/durations.js';
import { MOST_MENTIONS } from '../messages/blocks.js';
import { takeKeyword, wordsIn } from './command-text.js';

export interface SubscriptionTerms extends Mentions {
  name: string;
  kind: Subscription['kind'];
  least_priority: Priority;
}

const MENTION = /<(?:@([UW][A-Z0-9]{1,20})|!subteam\^(S[A-Z0-9]{1,20}))(?:\|[^<>]*)?>/g;
const MARKED = /^\0(\w+)$/;
const FILLER = ['to', 'and', 'then', ','];

function isKeyword(word: string): boolean {
  return ['notify', 'mention', 'escalate'].includes(word.toLowerCase());
}

/** The channel in text that is nothing but a link to one. */
export function readChannelLink(text: string): string | undefined {
  return text.match(/^<#([CG][A-Z0-9]{1,20})(?:\|[^<>]*)?>$/)?.[1];
}

const LEVEL = `(${PRIORITIES.join('|')})`;
const LEAST_PRIORITY = new RegExp(
  `(?:^| )(?:(?:(?:min|minimum|least) )?priority[ :=]${LEVEL}|${LEVEL} priority|(?:at least|min|minimum) ${LEVEL})(?= |$)`,
  'i',
);

/** "priority high" may stand anywhere. A bare "high" counts at the end of the name, unless it is a part of it. */
function takePriority(args: string, isName: (text: string) => boolean): { least_priority: Priority; rest: string } {
  const said = args.match(LEAST_PRIORITY);
  const bare = args.match(
    new RegExp(`^([^<]*?)(?:^| )${LEVEL}(?=$| <| (?:alerts|predictions|notify|mention|escalate)\\b)`, 'i'),
  );
  const level = said?.slice(1).find(Boolean) ?? (bare && !isName(bare[0]) ? bare[2] : undefined);
  if (level === undefined) return { least_priority: 'low', rest: args };
  const rest = said ? args.replace(LEAST_PRIORITY, '') : `${bare?.[1]}${args.slice(bare?.[0].length)}`;
  return { least_priority: level.toLowerCase() as Priority, rest };
}

/** Reads "NAME [alerts|predictions] [priority high] [notify @who…] [escalate @who… [after 15m]]". */
export function readSubscription(args: string, isName: (text: string) => boolean): SubscriptionTerms {
  const { least_priority, rest: others } = takePriority(args, isName);
  const words = wordsIn(others.replace(MENTION, (_token, user, group) => ` \0${user ?? group} `));
  const start = words.findIndex((word) => MARKED.test(word) || isKeyword(word));
  const { keyword, rest } = takeKeyword(words.slice(0, start < 0 ? undefined : start).join(' '), [
    'alerts',
    'predictions',
  ]);
  const lists = { notify: new Set<string>(), escalate: new Set<string>() };
  let list: keyof typeof lists = 'notify';
  let escalate_after_ms: number | null = null;
  const tail = start < 0 ? [] : words.slice(start);
  let resumeAt = 0;
  for (const [index, word] of tail.entries()) {
    if (index < resumeAt) continue;
    const id = word.match(MARKED)?.[1];
    if (id) lists[list].add(id);
    else if (isKeyword(word)) list = word.toLowerCase() === 'escalate' ? 'escalate' : 'notify';
    else if (word.toLowerCase() === 'after') {
      const next = tail.findIndex((later, at) => at > index && (MARKED.test(later) || isKeyword(later)));
      resumeAt = next < 0 ? tail.length : next;
      const duration = tail.slice(index + 1, resumeAt).filter((part) => !FILLER.includes(part.toLowerCase()));
      escalate_after_ms = parseDuration(duration.join(' '), 30 * DAY);
    } else if (!FILLER.includes(word.toLowerCase())) {
      throw new UserError(`"${clip(word, 60)}" is not a person or a user group. Type @ and pick from Slack's list.`);
    }
  }
  const wantsEscalation = tail.some((word) => word.toLowerCase() === 'escalate') || escalate_after_ms !== null;
  if (
    (wantsEscalation && lists.escalate.size === 0) ||
    (tail.length > 0 && lists.notify.size + lists.escalate.size === 0)
  ) {
    throw new UserError(
      'Say whom to mention, as in: /aos subscribe Pump B notify @operators escalate @supervisors after 15m',
    );
  }
  if (lists.notify.size + lists.escalate.size > MOST_MENTIONS) {
    throw new UserError(`Name at most ${MOST_MENTIONS} people. A user group counts as one.`);
  }
  return {
    name: rest || (keyword || others !== args ? '*' : ''),
    least_priority,
    kind: keyword === undefined ? 'both' : keyword === 'alerts' ? 'alert' : 'prediction',
    notify: [...lists.notify].join(' '),
    escalate: [...lists.escalate].join(' '),
    escalate_after_ms,
  };
}

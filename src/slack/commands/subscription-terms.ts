import { SHIFT } from '../../cases/shift.js';
import type { Priority } from '../../episodes/priority.js';
import { DAY } from '../../runtime/clock.js';
import { unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import type { Mentions, Subscription } from '../../store/tables/alarms.table.js';
import { clip } from '../../text/clip.js';
import { requireDuration } from '../../text/durations.js';
import { single, tryChange } from '../grammar/change.js';
import { peoplePart } from '../grammar/people.js';
import type { Plant } from '../grammar/plant.js';
import { LEAST_PRIORITY } from '../grammar/priorities.js';
import { type Part, phrase } from '../grammar/sentence.js';
import type { Target } from '../grammar/targets.js';
import { durationPart } from '../grammar/times.js';
import { MOST_MENTIONS } from '../messages/blocks.js';

/** The words of `subscribe` and `unsubscribe`. */

export interface SubscriptionWords extends Mentions {
  targets: Target[];
  kind?: Subscription['kind'];
  least_priority?: Priority;
  /** The words begin with people, as in "subscribe me to Pump B", so they change mentions and not the routing. */
  isPersonal: boolean;
  /** The words say "all" or "everything", rather than naming the subscription to `*`. */
  isEverything: boolean;
}

type MentionTerm = { role: 'notify' | 'escalate' } | { people: string[] } | { afterMs: number };

const EXAMPLE = '/aos subscribe Pump B notify @operators escalate @supervisors after 15m';
const ROLE = phrase(/(?:then )?(notify|mention|ping|escalate)/);
const THE_SHIFT = phrase(/(the |whoever('s| is) on |on[ -])?@?shift/);
const KIND = phrase(/(?:only )?(?:(alerts?|alarms)|(predictions?|forecasts?))(?: only)?/);

function mentionTermPart(me: string): Part<MentionTerm> {
  const people = peoplePart(me);
  return (sentence, at) => {
    const [role, named] = [ROLE(sentence, at), people(sentence, at)];
    if (role) return { value: { role: role.value === 'escalate' ? 'escalate' : 'notify' }, end: role.end };
    if (named) return { value: { people: named.value }, end: named.end };
    // "Shift" counts only after a word such as "notify". Before one, it may be a part of a machine's name.
    const shift = sentence.words.slice(0, at).some((_, own) => ROLE(sentence, own)) && THE_SHIFT(sentence, at);
    if (shift) return { value: { people: [SHIFT] }, end: shift.end };
    if (sentence.key(at) !== 'after') return undefined;
    const { value = null, end = at + 2 } = durationPart(sentence, at + 1) ?? {};
    return {
      value: { afterMs: requireDuration(value, sentence.typed(at + 1, Math.min(end, sentence.length)), 30 * DAY) },
      end,
    };
  };
}

function mentionsIn(steps: MentionTerm[]): Mentions {
  const lists: Record<'notify' | 'escalate', string[]> = { notify: [], escalate: [] };
  const roles = steps.flatMap((step) => ('role' in step ? step.role : []));
  const delays = steps.flatMap((step) => ('afterMs' in step ? step.afterMs : []));
  let role: keyof typeof lists = 'notify';
  for (const step of steps) {
    if ('role' in step) role = step.role;
    if ('people' in step) lists[role].push(...step.people);
  }
  const [notify, escalate] = [unique(lists.notify), unique(lists.escalate)];
  if (roles.some((one) => lists[one].length === 0) || (delays.length > 0 && escalate.length === 0))
    throw new UserError(`Say whom to mention, as in: ${EXAMPLE}`);
  if (notify.length + escalate.length > MOST_MENTIONS)
    throw new UserError(`Name at most ${MOST_MENTIONS} people. A user group counts as one.`);
  return { notify: notify.join(' '), escalate: escalate.join(' '), escalate_after_ms: single(delays, 'delay') ?? null };
}

export function readSubscription(args: string, plant: Plant, me: string): SubscriptionWords {
  const step = mentionTermPart(me);
  const parts = { kind: KIND, least: LEAST_PRIORITY, step, here: phrase(/(in )?this channel|here|us/) };
  const { sentence, targets, found, unplaced, doubt } = tryChange(args, plant, {
    numbers: 'names',
    parts,
    example: EXAMPLE,
  });
  const stray = sentence.typed(unplaced.from, unplaced.from + 1);
  if (doubt && (stray.startsWith('@') || (targets.length > 0 && found.step.length > 0 && unplaced.to > 0)))
    throw new UserError(`"${clip(stray, 60)}" is not a person or a user group. Type @ and pick from Slack's list.`);
  if (doubt && stray.startsWith('<#'))
    throw new UserError('Type that in the channel that it is for. Nothing was changed.');
  if (doubt) throw doubt;
  const kinds = unique(found.kind.map((word) => (word.startsWith('al') ? 'alert' : 'prediction')));
  const isWholePlant = targets.length === 0 && found.kind.length + found.least.length > 0;
  const everything: Target = { ...plant.index.match('*'), isWholeAsset: () => true, from: 0, to: 0 };
  return {
    ...mentionsIn(found.step),
    targets: isWholePlant ? [everything] : targets,
    kind: kinds.length > 1 ? 'both' : kinds[0],
    least_priority: single(found.least, 'priority') as Priority | undefined,
    isPersonal: 'people' in (step(sentence, 0)?.value ?? {}),
    isEverything: targets.some(({ pattern, from }) => pattern === '*' && sentence.key(from) !== '*'),
  };
}

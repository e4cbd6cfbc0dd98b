import type { Incident } from '../../src/demo/external/pagerduty.js';
import { asObject, asText } from '../../src/demo/json.js';
import { type Button, buttonsOf, textOf } from '../../src/demo/slack/read-blocks.js';
import type { Message } from '../../src/demo/slack/stand-in.js';
import type { Stage } from '../simulate/stage.js';

/** A message as it first read. Messages are numbered from 1. */
export interface Post {
  kind: 'post';
  at: number;
  number: number;
  /** The message whose thread it is in. */
  parent: number | undefined;
  isInChannel: boolean;
  /** Set if it starts a thread, and asks for episodes to be acknowledged. */
  form: 'card' | 'short post' | undefined;
  mentions: string[];
  text: string;
}

export interface Click {
  kind: 'click';
  at: number;
  label: string;
  message: number;
  /** Whether the bot posted or edited a message after the click. If not, the button was out of date. */
  hadEffect: boolean;
  /** What only the person who clicked was told. */
  answer: string;
}

export type Entry =
  | Post
  | { kind: 'command'; at: number; text: string; answer: string }
  | Click
  | { kind: 'incident'; at: number; id: string; status: Incident['status']; summary: string };

export const isInterruption = ({ isInChannel, mentions }: Post): boolean => isInChannel || mentions.length > 0;

export function acknowledgeButtonsOf(message: Message): Button[] {
  return buttonsOf(message).filter(({ label }) => label.startsWith('Acknowledge'));
}

/** A short post points to the card that its case already has. A watchdog's notice has a button too, but no episode. */
function formOf(message: Message): Post['form'] {
  if (acknowledgeButtonsOf(message).every(({ actionId }) => actionId.startsWith('acknowledge_notice')))
    return undefined;
  return /^🔗 The card for /mu.test(textOf(message)) ? 'short post' : 'card';
}

function mentionsInMarkup(text: string): string[] {
  const found = text.matchAll(/<(?:@|!subteam\^|!(?=here|channel|everyone))(\w+)/g);
  return [...found].map(([, name]) => `@${name}`);
}

/** Slack reads no mention into plain text, however much it looks like one. */
function mentionsIn(part: unknown): string[] {
  if (typeof part !== 'object' || part === null) return [];
  const { type, text, user_id, usergroup_id, range } = asObject(part);
  if (type === 'mrkdwn') return mentionsInMarkup(asText(text));
  if (type === 'user' || type === 'usergroup' || type === 'broadcast') return [`@${user_id ?? usergroup_id ?? range}`];
  return Object.values(part).flatMap(mentionsIn);
}

/** Writes down what Slack and PagerDuty show, as it happens. It knows nothing of the bot's tables. */
export class Witness {
  readonly entries: Entry[] = [];
  /** Each message, which edits change, with how it first read. */
  readonly posts = new Map<Message, Post>();

  constructor(private readonly stage: Stage) {
    stage.slack.events.on('change', () => this.#readNewMessages());
    stage.pager.events.on('change', ({ id, status, payload }) => {
      this.entries.push({ kind: 'incident', at: stage.clock.now(), id, status, summary: asText(payload.summary) });
    });
  }

  #readNewMessages(): void {
    const { slack } = this.stage;
    for (const message of slack.allMessages().filter((one) => !this.posts.has(one))) {
      const parent = message.threadTs === undefined ? undefined : slack.store.find(message.channel, message.threadTs);
      const post: Post = {
        kind: 'post',
        at: message.postedAt,
        number: this.posts.size + 1,
        parent: parent && this.posts.get(parent)?.number,
        isInChannel: !parent || message.broadcast,
        form: parent ? undefined : formOf(message),
        mentions: [...new Set([...mentionsIn(message.blocks), ...mentionsInMarkup(message.text)])],
        text: textOf(message),
      };
      this.posts.set(message, post);
      this.entries.push(post);
    }
  }
}

import type { KnownBlock } from '@slack/types';
import { asText } from '../json.js';
import type { PageMessage, PageView, Snapshot } from '../page/protocol.js';
import type { Scenario } from '../plant.js';
import type { Message, Reply, SlackStandIn, View } from '../slack/stand-in.js';
import type { Block } from '../slack/types.js';
import { PERSONAS } from './personas.js';

// A demo left running for days must not slow the page down.
const MESSAGES_A_CHANNEL = 200;
const EPHEMERALS = 30;

/** The cast is safe, because the Slack stand-in validates the blocks that the bot sends. */
function known(blocks: Block[]): KnownBlock[] {
  return blocks as unknown as KnownBlock[];
}

function pageMessage(message: Message | Reply): PageMessage {
  const { channel, ts, threadTs, text, blocks } = message;
  const posted = 'edits' in message ? message : undefined;
  return {
    channel,
    ts,
    threadTs,
    text,
    blocks: known(blocks),
    files: posted?.files.map(({ id, name, title, bytes }) => ({ id, name, title, size: bytes.length })) ?? [],
    author: posted?.author,
    isBroadcast: posted?.broadcast ?? false,
    isEdited: Boolean(posted?.edits),
    isEphemeral: !posted,
  };
}

function pageView(view: View | undefined): PageView | undefined {
  if (!view) return undefined;
  const { id, blocks, title, submit, close } = view;
  return {
    id,
    blocks: known(blocks),
    title: asText(title?.text),
    submit: asText(submit?.text),
    close: asText(close?.text),
  };
}

/** All that one person can see. */
export function snapshotFor(user: string, slack: SlackStandIn, scenarios: Scenario[]): Snapshot {
  const channels = [...slack.channels.values()].map(({ id, name }) => ({ id, name }));
  const posted = channels
    .flatMap(({ id }) => slack.store.timeline(id).slice(-MESSAGES_A_CHANNEL))
    .flatMap((message) => [message, ...slack.thread(message.channel, message.ts)]);
  const ephemerals = slack.ephemerals.filter((reply) => reply.user === user).slice(-EPHEMERALS);
  return {
    people: PERSONAS.map(({ id, name }) => ({ id, name })),
    scenarios: scenarios.map(({ id, label }) => ({ id, label })),
    channels,
    messages: [...new Set(posted), ...ephemerals].map(pageMessage).sort((a, b) => Number(a.ts) - Number(b.ts)),
    home: pageView(slack.home(user)),
    modal: pageView(slack.modal(user)),
  };
}

import { asText } from '../../json.js';
import { EDIT_TEXT_BYTES, messageProblems, metadataProblems, POST_TEXT_BYTES } from '../limits.js';
import { Refusal } from '../refusal.js';
import type { Args, Block, Metadata } from '../types.js';
import { contentOf, wireMessage } from '../wire-format.js';
import type { Workspace } from '../workspace.js';
import { type Methods, visibleChannel, writableChannel } from './method.js';

function admit(workspace: Workspace, method: string, args: Args, textBytes: number): void {
  workspace.admit(method, [...messageProblems(args, textBytes), ...metadataProblems(args.metadata)], args.blocks);
}

const hasRichText = (blocks: Block[]): boolean => blocks.some(({ type }) => type === 'rich_text');

export const chatMethods: Methods = {
  'chat.postMessage': {
    scope: 'chat:write',
    run(workspace, args) {
      const channel = writableChannel(workspace, workspace.channelIdOf(asText(args.channel))).id;
      workspace.limiter?.countPost(channel, workspace.postBurst);
      admit(workspace, 'chat.postMessage', args, POST_TEXT_BYTES);
      const message = workspace.store.post({
        channel,
        ...contentOf(args),
        threadTs: asText(args.thread_ts) || undefined,
        broadcast: args.reply_broadcast === true,
        metadata: args.metadata as Metadata | undefined,
      });
      return { channel, ts: message.ts, message: wireMessage(workspace.store, message, true) };
    },
  },
  'chat.update': {
    scope: 'chat:write',
    perMinute: 50,
    run(workspace, args) {
      if (visibleChannel(workspace, args.channel).isArchived) throw new Refusal('is_inactive');
      const channel = writableChannel(workspace, args.channel).id;
      const message = workspace.store.find(channel, asText(args.ts));
      if (!message) throw new Refusal('message_not_found');
      admit(workspace, 'chat.update', args, EDIT_TEXT_BYTES);
      const { blocks } = contentOf(args);
      if (blocks.length > 0 && hasRichText(message.blocks) && !hasRichText(blocks)) throw new Refusal('block_mismatch');
      workspace.store.edit(message, contentOf(args), args.metadata as Metadata | undefined);
      return { channel, ts: message.ts, text: message.text, message: wireMessage(workspace.store, message, true) };
    },
  },
  'chat.delete': {
    scope: 'chat:write',
    perMinute: 50,
    run(workspace, args) {
      const channel = visibleChannel(workspace, args.channel).id;
      if (!workspace.store.delete(channel, asText(args.ts))) throw new Refusal('message_not_found');
      return { channel, ts: args.ts };
    },
  },
  'chat.postEphemeral': {
    scope: 'chat:write',
    perMinute: 100,
    run(workspace, args) {
      const channel = writableChannel(workspace, workspace.channelIdOf(asText(args.channel))).id;
      const user = asText(args.user);
      if (!user) throw new Refusal('user_not_in_channel');
      admit(workspace, 'chat.postEphemeral', args, POST_TEXT_BYTES);
      const place = { channel, user, ts: workspace.store.nextTs(), threadTs: asText(args.thread_ts) || undefined };
      workspace.ephemerals.push({ ...place, ...contentOf(args), inChannel: false, replacedOriginal: false });
      workspace.changed();
      return { message_ts: place.ts };
    },
  },
};

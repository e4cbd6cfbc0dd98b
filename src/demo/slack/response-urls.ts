import { MINUTE } from '../../runtime/clock.js';
import type { JsonObject } from '../json.js';
import { messageProblems, POST_TEXT_BYTES } from './limits.js';
import { Refusal } from './refusal.js';
import type { Args, Content, Interaction, Reply } from './types.js';
import { contentOf } from './wire-format.js';
import type { Workspace } from './workspace.js';

const USES = 5;
const LIFETIME_MS = 30 * MINUTE;

interface Origin {
  channel: string;
  user: string;
  /** The message whose button was clicked. A command has none. */
  original?: { ts: string; isEphemeral: boolean };
}

export type Inbox = Pick<Interaction, 'replies' | 'firstReply'>;

interface Grant extends Origin {
  issuedAt: number;
  uses: number;
  receive(reply: Reply): void;
}

function isSet(flag: unknown): boolean {
  return flag === true || flag === 'true';
}

export class ResponseUrls {
  private readonly grants = new Map<string, Grant>();

  constructor(private readonly workspace: Workspace) {}

  issue(origin: Origin): { url: string; inbox: Inbox } {
    const id = this.workspace.newId('R');
    const replies: Reply[] = [];
    const first = new Promise<Reply>((resolve) => {
      const receive = (reply: Reply): void => {
        replies.push(reply);
        resolve(reply);
      };
      this.grants.set(id, { ...origin, issuedAt: this.workspace.clock.now(), uses: 0, receive });
    });
    return { url: `${this.workspace.origin}/respond/${id}`, inbox: { replies, firstReply: () => first } };
  }

  respond(id: string, args: Args): JsonObject {
    const grant = this.grants.get(id);
    if (!grant || this.workspace.clock.now() - grant.issuedAt > LIFETIME_MS) throw new Refusal('expired_url');
    if (grant.uses >= USES) {
      this.workspace.admit('response_url', [{ code: 'used_url', detail: `it was used over ${USES} times` }], []);
    }
    const deletes = isSet(args.delete_original);
    const hasContent = !deletes || args.text !== undefined || args.blocks !== undefined;
    if (hasContent) this.workspace.admit('response_url', messageProblems(args, POST_TEXT_BYTES), args.blocks);
    grant.uses += 1;

    if (deletes) this.deleteOriginal(grant);
    if (hasContent) {
      // Assume the most harmful default: after a click, an answer overwrites the message unless it opts out.
      const replaces = !deletes && isSet(args.replace_original ?? true);
      const content = contentOf(args);
      const replacement = replaces ? this.replaceOriginal(grant, content) : undefined;
      grant.receive(replacement ?? this.post(grant, content, args.response_type === 'in_channel'));
    }
    this.workspace.changed();
    return {};
  }

  private post({ channel, user }: Origin, content: Content, inChannel: boolean): Reply {
    const { store, ephemerals } = this.workspace;
    const ts = inChannel ? store.post({ channel, ...content }).ts : store.nextTs();
    const reply = { channel, user, ts, ...content, inChannel, replacedOriginal: false };
    if (!inChannel) ephemerals.push(reply);
    return reply;
  }

  /** A replacement is as public as its original, whatever its response_type. */
  private replaceOriginal({ channel, user, original }: Origin, content: Content): Reply | undefined {
    if (!original) return undefined;
    const { store, ephemerals } = this.workspace;
    const reply: Reply = {
      channel,
      user,
      ts: original.ts,
      ...content,
      inChannel: !original.isEphemeral,
      replacedOriginal: true,
    };
    const message = store.find(channel, original.ts);
    if (message) store.edit(message, content);
    else {
      const index = ephemerals.findLastIndex((shown) => shown.ts === original.ts);
      if (index >= 0) ephemerals[index] = Object.assign(reply, { threadTs: ephemerals[index]?.threadTs });
    }
    return reply;
  }

  private deleteOriginal({ channel, original }: Origin): void {
    const { store, ephemerals } = this.workspace;
    if (!original || store.delete(channel, original.ts)) return;
    const index = ephemerals.findLastIndex((shown) => shown.ts === original.ts);
    if (index >= 0) ephemerals.splice(index, 1);
  }
}

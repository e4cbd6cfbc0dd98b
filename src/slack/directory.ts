import type { WebClient } from '@slack/web-api';
import { withoutControlCharacters } from '../analyticsos/fields.js';
import type { Refusal } from '../delivery/destination.js';
import { type Clock, MINUTE } from '../runtime/clock.js';
import { type Db, write } from '../store/database.js';
import { findSlackName, saveSlackName } from '../store/slack-names.js';
import { clip } from '../text/clip.js';
import { isGroup } from './messages/blocks.js';
import { refusalOf } from './refusals.js';

interface Profile {
  name: string | undefined;
  isGuest: boolean;
  enterpriseId: string | undefined;
  teams: string[];
}

const CACHE_MS = 5 * MINUTE;
const LONGEST_NAME = 80;

/** Caches one kind of Slack look-up for CACHE_MS. An older entry is still used while Slack is temporarily failing. */
class LookupCache<Value extends object> {
  readonly #known = new Map<string, { value: Value | Refusal; readAt: number }>();

  constructor(
    private readonly clock: Clock,
    private readonly ask: (key: string) => Promise<Value>,
  ) {}

  async get(key: string): Promise<Value | Refusal> {
    const known = this.#known.get(key);
    if (known && Math.abs(this.clock.now() - known.readAt) < CACHE_MS) return known.value;
    const value = await this.ask(key).catch(refusalOf);
    // A temporary fault in Slack should not lock people out in the middle of an alarm.
    if (isRefusal(value) && (value.kind === 'later' || value.kind === 'unclear')) return known?.value ?? value;
    this.#known.set(key, { value, readAt: this.clock.now() });
    return value;
  }
}

export const isRefusal = (value: object): value is Refusal => 'advice' in value;

/**
 * Looks up people, user groups and channel sharing. Profiles need the optional users:read scope, so names are also
 * learnt from the commands and clicks that people send.
 */
export class Directory {
  readonly profiles: LookupCache<Profile>;
  readonly groupMembers: LookupCache<string[]>;
  /** Whether people from other organisations are in a channel, and which workspaces in it are our own. */
  readonly sharing: LookupCache<{ isExternal: boolean; ownTeams: string[] }>;
  readonly #groupHandles: LookupCache<Map<string | undefined, string | undefined>>;
  readonly #learnt = new Map<string, string>();

  constructor(
    client: WebClient,
    private readonly db: Db,
    clock: Clock,
  ) {
    this.profiles = new LookupCache(clock, async (id) => {
      const { user = {} } = await client.users.info({ user: id });
      return {
        name: user.profile?.display_name || user.real_name || user.profile?.real_name || user.name,
        isGuest: Boolean(user.is_restricted || user.is_ultra_restricted),
        enterpriseId: user.enterprise_user?.enterprise_id,
        teams: user.enterprise_user?.teams ?? [],
      };
    });
    this.groupMembers = new LookupCache(
      clock,
      async (usergroup) => (await client.usergroups.users.list({ usergroup })).users ?? [],
    );
    this.sharing = new LookupCache(clock, async (id) => {
      const { channel } = await client.conversations.info({ channel: id });
      return { isExternal: channel?.is_ext_shared !== false, ownTeams: channel?.internal_team_ids ?? [] };
    });
    this.#groupHandles = new LookupCache(clock, async () => {
      const { usergroups = [] } = await client.usergroups.list();
      return new Map(usergroups.map(({ id, handle, name }) => [id, handle || name]));
    });
  }

  /** Saves a name seen in a request. Errors are ignored, so that failing to save a name cannot fail the request. */
  async learn(id: string, name: string | undefined): Promise<void> {
    const clean = clip(withoutControlCharacters(name ?? '').replace(/^@/, ''), LONGEST_NAME);
    if (clean === '' || this.#learnt.get(id) === clean) return;
    this.#learnt.set(id, clean);
    const save = async (): Promise<void> => {
      if ((await findSlackName(this.db, id)) !== clean) await write(this.db, (trx) => saveSlackName(trx, id, clean));
    };
    await save().catch(() => {});
  }

  /** The name of a person or a user group, or the ID if no name is known. */
  async nameOf(id: string): Promise<string> {
    const answer = await (isGroup(id) ? this.#groupHandles.get('') : this.profiles.get(id));
    const name = isRefusal(answer) ? undefined : answer instanceof Map ? answer.get(id) : answer.name;
    const learnt = name ?? this.#learnt.get(id) ?? (await findSlackName(this.db, id).catch(() => undefined));
    return clip(learnt ?? id, LONGEST_NAME);
  }
}

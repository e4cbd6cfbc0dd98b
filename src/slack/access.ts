import { type Clock, MINUTE, SECOND } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import type { SlackSettings } from '../settings/settings.js';
import { isGroup } from './messages/blocks.js';
import { refusalOf } from './refusals.js';
import type { Workspace } from './workspace.js';

/** Who is asking, and from where. Home has no channel. */
export interface Visitor {
  user: string;
  /** The person's own workspace, which in a shared channel may not be ours. */
  team: string | undefined;
  channel: string | undefined;
}

const GROUP_KEPT_MS = 5 * MINUTE;
/** One person's commands: a burst of this many, then one each half second. */
const COMMAND_BURST = 60;
const COMMAND_EVERY_MS = SECOND / 2;

/** Each check throws a UserError that says why. */
export class Access {
  readonly #groups = new Map<string, { members: string[]; readAt: number }>();
  /** When each person's allowance will be full again. */
  readonly #restedAt = new Map<string, number>();

  constructor(
    private readonly settings: SlackSettings,
    private readonly workspace: Workspace,
    private readonly clock: Clock,
  ) {}

  requireMember({ team }: Visitor): void {
    const { teamId, enterpriseId } = this.workspace.identity ?? {};
    if (team === undefined || team === teamId || team === enterpriseId) return;
    throw new UserError(
      "You are from another organisation or workspace. Only members of the plant's own can use this bot.",
    );
  }

  requireAllowedPlace({ channel }: Visitor): void {
    const { allowedChannels } = this.settings;
    if (
      channel === undefined
        ? allowedChannels.length === 0 || allowedChannels.includes('home')
        : this.workspace.isAllowed(channel)
    )
      return;
    throw new UserError(
      `Plant data is not allowed ${channel ? 'in this channel' : 'on Home'}: the admin has limited it to certain channels (AOS_ALLOWED_CHANNELS).`,
    );
  }

  async requireOperator({ user }: Visitor): Promise<void> {
    const { operators } = this.settings;
    if (operators.length === 0 || operators.includes(user)) return;
    const groups = await Promise.allSettled(operators.filter(isGroup).map((id) => this.#membersOf(id)));
    if (groups.some((group) => group.status === 'fulfilled' && group.value.includes(user))) return;
    const failure = groups.find((group) => group.status === 'rejected');
    if (failure) {
      throw new UserError(
        `I could not check whether you are an operator, so nothing was changed. ${refusalOf(failure.reason).advice}`,
      );
    }
    throw new UserError(
      'Only operators may change anything here (AOS_OPERATORS), so nothing was changed. You can still ask questions.',
    );
  }

  requirePace({ user }: Visitor): void {
    const now = this.clock.now();
    const restedAt =
      Math.min(Math.max(this.#restedAt.get(user) ?? 0, now), now + COMMAND_BURST * COMMAND_EVERY_MS) + COMMAND_EVERY_MS;
    if (restedAt - now > COMMAND_BURST * COMMAND_EVERY_MS) {
      throw new UserError(
        `Too many commands at once: the limit is ${COMMAND_BURST} in a burst, then 2 a second. Wait a moment and try again.`,
      );
    }
    this.#restedAt.set(user, restedAt);
  }

  async #membersOf(group: string): Promise<string[]> {
    const known = this.#groups.get(group);
    if (known && this.clock.now() - known.readAt < GROUP_KEPT_MS) return known.members;
    try {
      const { users = [] } = await this.workspace.client.usergroups.users.list({ usergroup: group });
      this.#groups.set(group, { members: users, readAt: this.clock.now() });
      return users;
    } catch (error) {
      // A passing fault in Slack should not lock operators out in the middle of an alarm.
      if (known && !['setup', 'unknown'].includes(refusalOf(error).kind)) return known.members;
      throw error;
    }
  }
}

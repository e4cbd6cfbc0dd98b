import { type Clock, SECOND } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import type { SlackSettings } from '../settings/settings.js';
import { isRefusal } from './directory.js';
import { isGroup } from './messages/blocks.js';
import type { Workspace } from './workspace.js';

/** Who is asking, and from where. Home has no channel. */
export interface Visitor {
  user: string;
  /** The person's own workspace, which in a shared channel or on Enterprise Grid may not be ours. */
  team: string | undefined;
  channel: string | undefined;
  /** The channel is a direct message, between two people or more. */
  isDirect?: boolean;
}

/** The rate limit on each person's commands: a burst of this many, then one each half second. */
const COMMAND_BURST = 60;
const COMMAND_EVERY_MS = SECOND / 2;
const OUTSIDER = "You are from another organisation or workspace. Only members of the plant's own can use this bot.";

/** Decides who may use the bot, where, and how often. Each check throws a UserError that says why it failed. */
export class Access {
  /** When each person's allowance will be full again. */
  readonly #allowanceFullAt = new Map<string, number>();

  constructor(
    private readonly settings: SlackSettings,
    private readonly workspace: Workspace,
    private readonly clock: Clock,
  ) {}

  /** Refuses people from other organisations, and guests too if AOS_ALLOW_GUESTS is false. */
  async requireMember(visitor: Visitor): Promise<void> {
    const { teamId, enterpriseId } = this.workspace.identity ?? {};
    if (![undefined, teamId, enterpriseId].includes(visitor.team)) await this.#requireColleague(visitor);
    if (this.settings.allowsGuests) return;
    const profile = await this.workspace.directory.profiles.get(visitor.user);
    if (isRefusal(profile))
      throw new UserError(`I could not check whether you are a guest (AOS_ALLOW_GUESTS). ${profile.advice}`);
    if (profile.isGuest)
      throw new UserError('Guests may not use this bot: the admin has set AOS_ALLOW_GUESTS to false.');
  }

  /**
   * Admits someone from another workspace only if it is in our Enterprise Grid organisation. There, a person's clicks
   * may carry the ID of any workspace that they belong to.
   */
  async #requireColleague({ user, team = '', channel }: Visitor): Promise<void> {
    const { identity, directory } = this.workspace;
    if (!identity?.enterpriseId) throw new UserError(OUTSIDER);
    const profile = await directory.profiles.get(user);
    if (!isRefusal(profile)) {
      if (profile.enterpriseId === identity.enterpriseId || profile.teams.includes(identity.teamId ?? '')) return;
      throw new UserError(OUTSIDER);
    }
    // The profile cannot be read (it needs users:read), so judge by where the request came from: nobody from another
    // organisation can open Home, or be in a channel that is not shared externally.
    if (channel === undefined) return;
    const sharing = await directory.sharing.get(channel);
    if (!isRefusal(sharing) && (!sharing.isExternal || sharing.ownTeams.includes(team))) return;
    throw new UserError(`${OUTSIDER} If you do work here, I could not check it. ${profile.advice}`);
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
    const groups = await Promise.all(
      operators.filter(isGroup).map((id) => this.workspace.directory.groupMembers.get(id)),
    );
    if (groups.some((group) => !isRefusal(group) && group.includes(user))) return;
    const failure = groups.find(isRefusal);
    if (failure) {
      throw new UserError(`I could not check whether you are an operator, so nothing was changed. ${failure.advice}`);
    }
    throw new UserError(
      'Only operators may change anything here (AOS_OPERATORS), so nothing was changed. You can still ask questions.',
    );
  }

  requireWithinRateLimit({ user }: Visitor): void {
    const now = this.clock.now();
    const fullAt =
      Math.min(Math.max(this.#allowanceFullAt.get(user) ?? 0, now), now + COMMAND_BURST * COMMAND_EVERY_MS) +
      COMMAND_EVERY_MS;
    if (fullAt - now > COMMAND_BURST * COMMAND_EVERY_MS) {
      throw new UserError(
        `Too many commands at once: the limit is ${COMMAND_BURST} in a burst, then 2 a second. Wait a moment and try again.`,
      );
    }
    this.#allowanceFullAt.set(user, fullAt);
  }
}

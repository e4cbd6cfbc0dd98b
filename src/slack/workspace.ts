import type { WebClient } from '@slack/web-api';
import type { Routing } from '../alarms/routing.js';
import { type Clock, HOUR, MINUTE, SECOND } from '../runtime/clock.js';
import type { Logger } from '../runtime/logger.js';
import { backOff, Loop } from '../runtime/loop.js';
import type { Settings } from '../settings/settings.js';
import { renameChannel } from '../store/cards.js';
import { type Db, write } from '../store/database.js';
import { findSlackName, saveSlackName } from '../store/slack-names.js';
import { ChannelSearch } from './channel-search.js';
import { checkChannel } from './channels.js';
import { Directory } from './directory.js';
import { remediationPieces } from './messages/card.js';
import { refusalOf } from './refusals.js';

interface Identity {
  teamId: string | undefined;
  enterpriseId: string | undefined;
  botUserId: string | undefined;
  botId: string | undefined;
  url: string | undefined;
}

const CHECK_EVERY_MS = MINUTE;
const LONGEST_RETRY_MS = 15 * SECOND;
/** After this many look-ups that fail temporarily, cards are posted to a channel's #name without waiting for its ID. */
const LOOKUPS_BEFORE_POSTING_BY_NAME = 3;

/** The state of the Slack workspace: the bot's own identity, whether Slack is reachable, and the IDs of channels. */
export class Workspace implements Routing {
  readonly loop: Loop;
  readonly directory: Directory;
  identity: Identity | undefined;
  /** Why Slack cannot be used; null when it can. */
  problem: string | null = 'Slack has not been reached yet.';
  downSince: number | undefined;
  readonly #ids = new Map<string, string>();
  readonly #search: ChannelSearch;
  #searchedAllAt = Number.NEGATIVE_INFINITY;
  #failures = 0;
  #lookups = 0;

  constructor(
    readonly client: WebClient,
    private readonly settings: Settings,
    private readonly parts: { db: Db; clock: Clock; logger: Logger; onReady(): void },
  ) {
    this.directory = new Directory(client, parts.db, parts.clock);
    this.#search = new ChannelSearch(client);
    this.loop = new Loop(
      parts.clock,
      () => this.#check(),
      (error) => parts.logger.error({ err: error }, 'Checking Slack failed'),
    );
  }

  get autoChart(): boolean {
    return this.settings.autoChart;
  }

  get defaultChannel(): string {
    return this.#resolved(this.settings.slack.channel);
  }

  /**
   * Whether cards can be routed: every #name in the settings has its ID, or the bot has stopped waiting for the IDs.
   */
  get hasResolvedNames(): boolean {
    return this.#unresolved().length === 0 || this.#lookups >= LOOKUPS_BEFORE_POSTING_BY_NAME;
  }

  readonly overflowOf = remediationPieces;

  isAllowed(channel: string): boolean {
    const { allowedChannels } = this.settings.slack;
    return (
      allowedChannels.length === 0 ||
      channel === this.defaultChannel ||
      allowedChannels.some((entry) => this.#resolved(entry) === channel)
    );
  }

  async identify(): Promise<Identity> {
    const { team_id, enterprise_id, user_id, bot_id, url } = await this.client.auth.test();
    this.identity = { teamId: team_id, enterpriseId: enterprise_id, botUserId: user_id, botId: bot_id, url };
    return this.identity;
  }

  /**
   * Replaces a channel's #name with its ID, in queued messages too. The ID is stored, so that the setting keeps working
   * if the channel is renamed.
   */
  async saveChannelId(name: string, id: string): Promise<void> {
    await write(this.parts.db, async (trx) => {
      await renameChannel(trx, name.toLowerCase(), id);
      await saveSlackName(trx, name.toLowerCase(), id);
    });
    this.#ids.set(name.toLowerCase(), id);
  }

  #resolved(entry: string): string {
    return entry.startsWith('#') ? (this.#ids.get(entry.toLowerCase()) ?? entry.toLowerCase()) : entry;
  }

  #unresolved(): string[] {
    const { channel, allowedChannels } = this.settings.slack;
    return [channel, ...allowedChannels].map((entry) => this.#resolved(entry)).filter((entry) => entry.startsWith('#'));
  }

  /** Tests the token and resolves #names. Returns how long to wait before the next check. */
  async #check(): Promise<number> {
    try {
      await this.identify();
    } catch (error) {
      const { advice, waitMs } = refusalOf(error);
      if (advice !== this.problem) this.parts.logger.error(`Cannot use Slack, and will keep trying. ${advice}`);
      this.problem = advice;
      this.downSince ??= this.parts.clock.now();
      return Math.max(waitMs, backOff(++this.#failures, LONGEST_RETRY_MS));
    }
    this.problem = null;
    this.downSince = undefined;
    this.#failures = 0;
    const restMs = await this.#resolveNames();
    this.parts.onReady();
    return restMs;
  }

  /**
   * Uses the ID that is stored for a #name, unless that channel can no longer be used and the bot is in a channel that
   * has the name.
   */
  async #useStoredId(name: string): Promise<void> {
    const id = await findSlackName(this.parts.db, name);
    if (id === undefined) return;
    const isBroken = (await checkChannel(this.client, id))?.kind === 'channel';
    if (!isBroken || !(await this.#search.amongOwn([name]).catch(() => false)))
      await this.saveChannelId(name, id).catch(() => this.#ids.set(name, id));
  }

  async #searchFor(names: string[]): Promise<void> {
    const now = this.parts.clock.now();
    const hasFoundAll = await this.#search.amongOwn(names);
    // Cards go only where the bot is a member, so they need not wait for the slow search of all channels. That search
    // runs at most once an hour.
    this.#lookups = LOOKUPS_BEFORE_POSTING_BY_NAME;
    if (hasFoundAll || Math.abs(now - this.#searchedAllAt) < HOUR) return;
    await this.#search.amongAll(names);
    this.#searchedAllAt = now;
  }

  /** Looks up the #names that have no ID yet, and returns how long to wait before the next check. */
  async #resolveNames(): Promise<number> {
    for (const name of this.#unresolved()) await this.#useStoredId(name);
    const names = this.#unresolved();
    if (names.length === 0) return CHECK_EVERY_MS;
    const refusal = await this.#searchFor(names).then(() => undefined, refusalOf);
    for (const name of names) {
      const id = this.#search.found.get(name);
      if (id) await this.saveChannelId(name, id);
    }
    const isTemporary = refusal?.kind === 'later' || refusal?.kind === 'unclear';
    this.#lookups = isTemporary ? this.#lookups + 1 : LOOKUPS_BEFORE_POSTING_BY_NAME;
    const missing = this.#unresolved();
    if (missing.length > 0) {
      const why = refusal?.advice ?? 'Check the name; if the channel is private, type /invite @aos-bot there.';
      this.parts.logger.warn(`Cannot find ${missing.join(', ')} in Slack. ${why}`);
    }
    return refusal?.kind === 'later' || (isTemporary && !this.hasResolvedNames)
      ? Math.max(refusal.waitMs, SECOND)
      : CHECK_EVERY_MS;
  }
}

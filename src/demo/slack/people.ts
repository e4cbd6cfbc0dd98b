import { SECOND } from '../../runtime/clock.js';
import { asObject, type JsonObject } from '../json.js';
import { escapeTyped } from './escaping.js';
import { formState } from './form-state.js';
import { APP_ID, BOT_USER_ID, DEFAULT_CHANNEL, DEFAULT_USER, TEAM_ID } from './identity.js';
import { type PlacedButton, placedButtonsOf } from './read-blocks.js';
import type { Inbox, ResponseUrls } from './response-urls.js';
import type { Content, Deliver, EnvelopeType, Interaction, Message, Reply, View } from './types.js';
import { wireMessage, wireView } from './wire-format.js';
import type { Workspace } from './workspace.js';

export interface Person {
  user?: string;
  /** Another team's ID makes this person a guest from another organisation. */
  team?: string;
}

export interface CommandOptions extends Person {
  channel?: string;
}

export interface SayOptions extends CommandOptions {
  /** The message in whose thread it is said. */
  threadTs?: string;
}

/** A message that a person wrote, with functions to redeliver its event and to edit it. */
export interface Said {
  message: Message;
  /** Sends the same event again, as Slack does when an ack is late. */
  retry(): Promise<void>;
  edit(text: string): Promise<void>;
}

export interface ClickOptions extends Person {
  /** Which of the buttons with this label, from 0. */
  nth?: number;
  /** Sent in place of the button's own value. */
  value?: string;
}

export type Clickable = Message | Reply | View;

function noInbox(): Inbox {
  return { replies: [], firstReply: () => Promise.reject(new Error('This interaction has no response_url')) };
}

function findButton(target: Clickable, label: string | RegExp, nth: number): PlacedButton {
  const buttons = placedButtonsOf(target);
  const found = buttons.filter((button) =>
    typeof label === 'string' ? button.label === label : button.label.search(label) >= 0,
  )[nth];
  if (found) return found;
  throw new Error(`No button ${label} (number ${nth}) among: ${buttons.map((button) => button.label).join(', ')}`);
}

/** Turns what a person does into the payload that Slack would send. */
export class People {
  constructor(
    private readonly workspace: Workspace,
    private readonly responseUrls: ResponseUrls,
    public deliver: Deliver,
  ) {}

  command(text: string, options: CommandOptions): Promise<Interaction> {
    const { user = DEFAULT_USER, team = TEAM_ID } = options;
    const channel = this.workspace.channelIdOf(options.channel ?? DEFAULT_CHANNEL);
    const { url, inbox } = this.responseUrls.issue({ channel, user });
    return this.send('slash_commands', inbox, {
      command: '/aos',
      text: escapeTyped(text),
      api_app_id: APP_ID,
      team_id: team,
      team_domain: team.toLowerCase(),
      channel_id: channel,
      channel_name: this.channelName(channel),
      user_id: user,
      user_name: user.toLowerCase(),
      is_enterprise_install: 'false',
      response_url: url,
      trigger_id: this.trigger(user),
    });
  }

  async click(target: Clickable, label: string | RegExp, options: ClickOptions): Promise<Interaction> {
    const { blockId, actionId, value, element } = findButton(target, label, options.nth ?? 0);
    const user = options.user ?? this.ownerOf(target);
    const chosen = { text: element.text, value: options.value ?? value };
    const action = {
      type: element.type,
      block_id: blockId,
      action_id: actionId,
      ...(element.type === 'static_select' ? { selected_option: chosen } : { ...chosen, style: element.style }),
      action_ts: (this.workspace.clock.now() / SECOND).toFixed(6),
    };
    const payload = { ...this.interactive('block_actions', user, options.team), actions: [action] };
    if ('type' in target) {
      const container = { type: 'view', view_id: target.id };
      return this.send('interactive', noInbox(), { ...payload, container, view: wireView(target) });
    }
    const { channel, ts, threadTs } = target;
    const isEphemeral = 'inChannel' in target && !target.inChannel;
    const message = 'edits' in target ? target : this.workspace.store.find(channel, ts);
    const { url, inbox } = this.responseUrls.issue({ channel, user, original: { ts, isEphemeral } });
    return this.send('interactive', inbox, {
      ...payload,
      container: {
        type: 'message',
        message_ts: ts,
        thread_ts: threadTs,
        channel_id: channel,
        is_ephemeral: isEphemeral,
      },
      channel: { id: channel, name: this.channelName(channel) },
      // Slack keeps no copy of an ephemeral message, so a click on one comes without it.
      message: message && wireMessage(this.workspace.store, message, true),
      state: { values: {} },
      response_url: url,
    });
  }

  async submit(view: View, values: Record<string, string>, person: Person): Promise<Interaction> {
    const user = person.user ?? this.ownerOf(view);
    const interaction = await this.send('interactive', noInbox(), {
      ...this.interactive('view_submission', user, person.team),
      view: wireView(view, formState(view, values)),
      response_urls: [],
    });
    const staysOpen = asObject(interaction.ack).response_action === 'errors';
    if (!staysOpen && this.workspace.modals.get(user)?.id === view.id) this.closeModal(user);
    return interaction;
  }

  closeModal(user: string): void {
    this.workspace.modals.delete(user);
    this.workspace.changed();
  }

  openHome(user: string, { team = TEAM_ID }: Person): Promise<Interaction> {
    const home = this.workspace.homes.get(user);
    const event = {
      type: 'app_home_opened',
      user,
      channel: `D${user.slice(1)}`,
      tab: 'home',
      view: home && wireView(home),
    };
    return this.send('events_api', noInbox(), this.callback(team, event));
  }

  /**
   * Posts a person's message. As in Slack, the bot gets an event only if the message mentions it, it is in the channel,
   * and it has the app_mentions:read scope.
   */
  async say(text: string, options: SayOptions): Promise<Said> {
    const { user = DEFAULT_USER, team = TEAM_ID, threadTs } = options;
    const { store, channels, scopes } = this.workspace;
    const channel = this.workspace.channelIdOf(options.channel ?? DEFAULT_CHANNEL);
    const contentOf = (words: string): Content => ({
      text: escapeTyped(words.replaceAll('@aos-bot', `<@${BOT_USER_ID}>`)),
      blocks: [],
    });
    const message = store.post({ channel, threadTs, author: user, ...contentOf(text) });
    let callback: JsonObject | undefined;
    const retry = async (): Promise<void> => {
      if (callback) await this.deliver('events_api', callback);
    };
    const sendEvent = (edited?: JsonObject): Promise<void> => {
      const reachesBot =
        message.text.includes(`<@${BOT_USER_ID}>`) &&
        channels.get(channel)?.isMember &&
        scopes.includes('app_mentions:read');
      const { text, ts, threadTs: thread_ts } = message;
      const event = { type: 'app_mention', user, team, user_team: team, channel, text, ts, thread_ts, edited };
      callback = reachesBot ? this.callback(TEAM_ID, event) : undefined;
      return retry();
    };
    await sendEvent();
    const edit = (words: string): Promise<void> => {
      store.edit(message, contentOf(words));
      return sendEvent({ user, ts: store.nextTs() });
    };
    return { message, retry, edit };
  }

  private callback(team: string, event: JsonObject): JsonObject {
    const seconds = this.workspace.clock.now() / SECOND;
    return {
      type: 'event_callback',
      api_app_id: APP_ID,
      team_id: team,
      event_id: this.workspace.newId('Ev'),
      event_time: Math.floor(seconds),
      authorizations: [{ enterprise_id: null, team_id: TEAM_ID, user_id: BOT_USER_ID, is_bot: true }],
      event: { ...event, event_ts: seconds.toFixed(6) },
    };
  }

  /** Only one person can see an ephemeral message or a view, so that is who acts on it. */
  private ownerOf(target: Clickable): string {
    if ('user' in target) return target.user;
    if (!('type' in target)) return DEFAULT_USER;
    const views = target.type === 'home' ? this.workspace.homes : this.workspace.modals;
    return [...views].find(([, view]) => view.id === target.id)?.[0] ?? DEFAULT_USER;
  }

  private channelName(id: string): string {
    return this.workspace.channels.get(id)?.name ?? 'directmessage';
  }

  private trigger(user: string): string {
    const id = this.workspace.newId('trigger-');
    this.workspace.triggers.set(id, { user, issuedAt: this.workspace.clock.now(), used: false });
    return id;
  }

  private interactive(type: string, user: string, team: string = TEAM_ID): JsonObject {
    return {
      type,
      api_app_id: APP_ID,
      team: { id: TEAM_ID, domain: TEAM_ID.toLowerCase() },
      user: { id: user, username: user.toLowerCase(), name: user.toLowerCase(), team_id: team },
      enterprise: null,
      is_enterprise_install: false,
      trigger_id: this.trigger(user),
    };
  }

  private async send(type: EnvelopeType, inbox: Inbox, payload: JsonObject): Promise<Interaction> {
    const ack = await this.deliver(type, payload);
    return { ack, ...inbox };
  }
}

import type { WebClient } from '@slack/web-api';
import { type CheckResult, fault, note, ok } from '../runtime/check-result.js';
import { systemClock } from '../runtime/clock.js';
import type { Logger } from '../runtime/logger.js';
import type { Network } from '../runtime/network.js';
import type { Settings, SlackSettings } from '../settings/settings.js';
import { ChannelSearch } from '../slack/channel-search.js';
import { checkChannel } from '../slack/channels.js';
import { isGroup } from '../slack/messages/blocks.js';
import { refusalOf } from '../slack/refusals.js';
import { createWebClient } from '../slack/web-client.js';
import { openDatabase } from '../store/open.js';
import { findSlackName } from '../store/slack-names.js';
import { examineClock } from './clock.js';
import { examineSocket } from './socket.js';

/** What each scope in manifest.yml is for. */
export const SCOPES: Record<string, string> = {
  commands: '/aos',
  'chat:write': 'posting cards',
  'channels:history': 'finding a post whose reply was lost',
  'groups:history': 'the same in private channels',
  'channels:read': 'finding channels and checking membership',
  'groups:read': 'the same for private channels',
  'files:write': 'charts and exports',
  'app_mentions:read': "answering @aos-bot, and so commands and notes in a card's thread",
  'usergroups:read': "user groups in AOS_OPERATORS, and groups' names",
  'users:read':
    "people's display names, AOS_ALLOW_GUESTS=false, and Enterprise Grid colleagues in channels shared with outsiders",
};

function examineScopes(granted: string[] | undefined, { operators, allowsGuests }: SlackSettings): CheckResult[] {
  if (!granted) return [note('Slack did not list the scopes, so they were not checked.')];
  const isOptional = (scope: string): boolean =>
    scope === 'app_mentions:read' ||
    (scope === 'usergroups:read' && !operators.some(isGroup)) ||
    (scope === 'users:read' && allowsGuests);
  const list = (scopes: string[]): string => scopes.map((scope) => `${scope} (${SCOPES[scope]})`).join(', ');
  const missing = Object.keys(SCOPES).filter((scope) => !granted.includes(scope));
  const [needed, optional] = [missing.filter((scope) => !isOptional(scope)), missing.filter(isOptional)];
  return [
    needed.length === 0
      ? ok('The bot has every scope that it needs.')
      : fault(`Missing scopes: ${list(needed)}. Update the app from manifest.yml, and reinstall it.`),
    ...(optional.length > 0
      ? [note(`Updating the app from manifest.yml and reinstalling it would add: ${list(optional)}.`)]
      : []),
  ];
}

async function rememberedId(databaseUrl: string, name: string): Promise<string | undefined> {
  const db = await openDatabase(databaseUrl);
  return findSlackName(db, name).finally(() => db.destroy());
}

async function channelIdOf(client: WebClient, { databaseUrl }: Settings, name: string): Promise<string | undefined> {
  const remembered = await rememberedId(databaseUrl, name).catch(() => undefined);
  if (remembered && (await checkChannel(client, remembered)) === null) return remembered;
  const search = new ChannelSearch(client);
  // The bot must be a member, so searching the other channels only improves the advice. Its failure is ignored.
  if (!(await search.amongOwn([name]))) await search.amongAll([name]).catch(() => {});
  return search.found.get(name) ?? remembered;
}

async function examineChannel(client: WebClient, settings: Settings): Promise<CheckResult> {
  const { channel } = settings.slack;
  try {
    const id = channel.startsWith('#') ? await channelIdOf(client, settings, channel.toLowerCase()) : channel;
    if (!id) {
      return fault(
        `AOS_CHANNEL: cannot find ${channel} among the bot's channels. Check the name, and type /invite @aos-bot there.`,
      );
    }
    const refusal = await checkChannel(client, id);
    return refusal ? fault(`AOS_CHANNEL ${channel}: ${refusal.advice}`) : ok(`The bot is a member of ${channel}.`);
  } catch (error) {
    return fault(`AOS_CHANNEL ${channel}: ${refusalOf(error).advice}`);
  }
}

async function examineBotToken(settings: Settings, network: Network, logger: Logger): Promise<CheckResult[]> {
  let aheadMs = Number.NaN;
  const fetch: Network['fetch'] = async (url, init) => {
    const response = await network.fetch(url, init);
    aheadMs = systemClock.now() - Date.parse(response.headers.get('date') ?? '');
    return response;
  };
  const client = createWebClient(settings.slack, { ...network, fetch }, logger);
  try {
    const { team, user, response_metadata } = await client.auth.test();
    return [
      ok(`SLACK_BOT_TOKEN works: ${user} in ${team}.`),
      examineClock('Slack', aheadMs),
      ...examineScopes(response_metadata?.scopes, settings.slack),
      await examineChannel(client, settings),
    ];
  } catch (error) {
    return [fault(`SLACK_BOT_TOKEN: ${refusalOf(error).advice}`)];
  }
}

export async function examineSlack(settings: Settings, network: Network, logger: Logger): Promise<CheckResult[]> {
  return [...(await examineBotToken(settings, network, logger)), await examineSocket(settings.slack, network, logger)];
}

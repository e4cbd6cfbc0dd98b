import { WebClient } from '@slack/web-api';
import type { Logger } from '../runtime/logger.js';
import type { Network } from '../runtime/network.js';
import type { SlackSettings } from '../settings/settings.js';
import { checkChannel, findChannelIds } from '../slack/channels.js';
import { isGroup } from '../slack/messages/blocks.js';
import { refusalOf } from '../slack/refusals.js';
import { clientOptions, createWebClient } from '../slack/web-client.js';
import { type Finding, fault, note, ok } from './finding.js';

/** What each scope in manifest.yml is for. */
export const SCOPES: Record<string, string> = {
  commands: '/aos',
  'chat:write': 'posting cards',
  'channels:history': 'finding a post whose reply was lost',
  'groups:history': 'the same in private channels',
  'channels:read': 'finding channels and checking membership',
  'groups:read': 'the same for private channels',
  'files:write': 'charts and exports',
  'usergroups:read': 'user groups in AOS_OPERATORS',
};

function examineScopes(granted: string[] | undefined, { operators }: SlackSettings): Finding {
  if (!granted) return note('Slack did not list the scopes, so they were not checked.');
  const usesGroups = operators.some(isGroup);
  const missing = Object.entries(SCOPES).filter(
    ([scope]) => !granted.includes(scope) && (usesGroups || scope !== 'usergroups:read'),
  );
  if (missing.length === 0) return ok('The bot has every scope that it needs.');
  return fault(
    `Missing scopes: ${missing.map(([scope, use]) => `${scope} (${use})`).join(', ')}. Update the app from manifest.yml, and reinstall it.`,
  );
}

async function examineChannel(client: WebClient, channel: string): Promise<Finding> {
  try {
    const id = channel.startsWith('#') ? (await findChannelIds(client, [channel])).get(channel.toLowerCase()) : channel;
    if (!id) {
      return fault(
        `AOS_CHANNEL: cannot find ${channel}. Check the name; if the channel is private, type /invite @aos-bot there.`,
      );
    }
    const refusal = await checkChannel(client, id);
    return refusal ? fault(`AOS_CHANNEL ${channel}: ${refusal.advice}`) : ok(`The bot is a member of ${channel}.`);
  } catch (error) {
    return fault(`AOS_CHANNEL ${channel}: ${refusalOf(error).advice}`);
  }
}

async function examineBotToken(settings: SlackSettings, client: WebClient): Promise<Finding[]> {
  try {
    const { team, user, response_metadata } = await client.auth.test();
    return [
      ok(`SLACK_BOT_TOKEN works: ${user} in ${team}.`),
      examineScopes(response_metadata?.scopes, settings),
      await examineChannel(client, settings.channel),
    ];
  } catch (error) {
    return [fault(`SLACK_BOT_TOKEN: ${refusalOf(error).advice}`)];
  }
}

async function examineAppToken(settings: SlackSettings, network: Network, logger: Logger): Promise<Finding> {
  if (!settings.appToken) {
    return note("HTTP mode: SLACK_SIGNING_SECRET can be tested only by Slack's own requests to /slack/events.");
  }
  try {
    await new WebClient(settings.appToken, clientOptions(settings, network, logger)).apps.connections.open();
    return ok('SLACK_APP_TOKEN works.');
  } catch (error) {
    const { kind, code, advice } = refusalOf(error);
    const fix = `Slack refused it (${code}). Create one with connections:write on the app's Basic Information page, and turn Socket Mode on.`;
    return fault(`SLACK_APP_TOKEN: ${kind === 'setup' ? fix : advice}`);
  }
}

export async function examineSlack(settings: SlackSettings, network: Network, logger: Logger): Promise<Finding[]> {
  return [
    ...(await examineBotToken(settings, createWebClient(settings, network, logger))),
    await examineAppToken(settings, network, logger),
  ];
}

import type { Environment } from '../settings/environment.js';
import type { AnalyticsOsStandIn } from './analyticsos/stand-in.js';
import type { SlackStandIn } from './slack/stand-in.js';

export function analyticsOsEnvironment(api: AnalyticsOsStandIn): Environment {
  return {
    AOS_API_URL: api.origin,
    AOS_TOKEN_URL: api.tokenUrl,
    AOS_AUDIENCE: api.audience,
    AOS_CLIENT_ID: api.clientId,
    AOS_CLIENT_SECRET: api.clientSecret,
  };
}

export function slackEnvironment(slack: SlackStandIn): Environment {
  return {
    SLACK_API_URL: slack.apiUrl,
    SLACK_BOT_TOKEN: slack.botToken,
    SLACK_APP_TOKEN: slack.appToken,
    AOS_CHANNEL: 'C0ALERTS',
  };
}

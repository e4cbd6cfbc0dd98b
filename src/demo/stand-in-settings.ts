import type { Environment } from '../settings/environment.js';
import type { AnalyticsOsStandIn } from './analyticsos/stand-in.js';
import type { PagerDutyStandIn } from './external/pagerduty.js';
import type { WebhookStandIn } from './external/webhook.js';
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

export function pagerEnvironment({ origin, routingKeys, apiKey }: PagerDutyStandIn): Environment {
  return {
    AOS_PAGERDUTY_ROUTING_KEY: routingKeys[0],
    AOS_PAGERDUTY_URL: `${origin}/v2/enqueue`,
    AOS_PAGERDUTY_API_KEY: apiKey,
    AOS_PAGERDUTY_API_URL: origin,
  };
}

export function webhookEnvironment({ url, secret }: WebhookStandIn): Environment {
  return { AOS_WEBHOOK_URL: url, AOS_WEBHOOK_SECRET: secret };
}

export function emailEnvironment(port: number): Environment {
  return {
    AOS_SMTP_URL: `smtp://127.0.0.1:${port}`,
    AOS_EMAIL_FROM: 'aos-bot@plant.example',
    AOS_EMAIL_TO: 'oncall@plant.example',
  };
}

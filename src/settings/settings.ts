import { DAY, MINUTE } from '../runtime/clock.js';
import type { ProxySettings } from '../runtime/network.js';
import { passwordSecrets } from '../runtime/url-login.js';
import type { Environment } from './environment.js';
import { type Service, type SettingProblem, settingsReader, stopAtProblems } from './reader.js';
import * as values from './values.js';

export interface AnalyticsOsSettings {
  apiUrl: string;
  tokenUrl: string;
  audience: string;
  clientId: string;
  clientSecret: string;
  userIds: string[];
  assetField: string | undefined;
}

export interface SlackSettings {
  botToken: string;
  appToken: string | undefined;
  signingSecret: string | undefined;
  apiUrl: string;
  channel: string;
  operators: string[];
  allowedChannels: string[];
  allowsGuests: boolean;
}

interface HandOffSettings {
  pageAfterMs: number;
  fallbackAfterMs: number;
}

export interface Settings {
  /** All the variables, including secrets. Each external destination reads its own settings from them. */
  environment: Environment;
  analyticsOs: AnalyticsOsSettings;
  slack: SlackSettings;
  handOff: HandOffSettings;
  proxy: ProxySettings;
  databaseUrl: string;
  zone: string;
  syncCron: string;
  backfillMs: number;
  clearAfter: number;
  remindAfterMs: number;
  /** Null when follow-ups are off. */
  followUpAfterMs: number | null;
  staleAfterMs: number | undefined;
  retentionMs: number | undefined;
  autoChart: boolean;
  heartbeatUrl: string | undefined;
  port: number | undefined;
  host: string;
  logLevel: string;
}

const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];
const FROM_VENDOR = 'Lone Star issues it with your API access.';
const BOT_TOKEN_PLACE = "Copy it from the Slack app's OAuth & Permissions page.";
const APP_TOKEN_PLACE = "Create one with connections:write on the Slack app's Basic Information page.";
const HTTP_MODE_PORT = 3000;

/** Reads every setting except the external destinations' own, and returns the problems rather than throwing. */
export function inspectSettings(env: Environment): { settings: Settings; problems: SettingProblem[] } {
  const { problems, isSet, read, need } = settingsReader(env);
  const eitherCase = (name: string, parser: values.ValueParser<string>): string | undefined =>
    read(name, parser) ?? read(name.toLowerCase(), parser);

  const isHttpMode = isSet('SLACK_SIGNING_SECRET') && !isSet('SLACK_APP_TOKEN');
  const appTokenAdvice = `${APP_TOKEN_PLACE} For HTTP mode, set SLACK_SIGNING_SECRET instead.`;
  const followUpAfter = read('AOS_FOLLOW_UP_AFTER', values.durationOrOff, 'slack') ?? DAY;
  const settings: Settings = {
    environment: { ...env },
    slack: {
      botToken: need('SLACK_BOT_TOKEN', values.token('xoxb-', BOT_TOKEN_PLACE), BOT_TOKEN_PLACE, 'slack'),
      appToken: isHttpMode
        ? undefined
        : need('SLACK_APP_TOKEN', values.token('xapp-', APP_TOKEN_PLACE), appTokenAdvice, 'slack'),
      signingSecret: read('SLACK_SIGNING_SECRET', values.anyText),
      apiUrl: read('SLACK_API_URL', values.webUrl, 'slack') ?? 'https://slack.com/api/',
      channel: need('AOS_CHANNEL', values.channel, 'Give the channel for alerts: its ID, or its #name.', 'slack'),
      operators: read('AOS_OPERATORS', values.listOf(values.userOrGroup), 'slack') ?? [],
      allowedChannels: read('AOS_ALLOWED_CHANNELS', values.listOf(values.channelOrHome), 'slack') ?? [],
      allowsGuests: read('AOS_ALLOW_GUESTS', values.onOrOff, 'slack') ?? true,
    },
    analyticsOs: {
      apiUrl: read('AOS_API_URL', values.webUrl, 'analyticsos') ?? 'https://cloud.analyticsos.com',
      tokenUrl: need('AOS_TOKEN_URL', values.webUrl, FROM_VENDOR, 'analyticsos'),
      audience: need('AOS_AUDIENCE', values.anyText, FROM_VENDOR, 'analyticsos'),
      clientId: need('AOS_CLIENT_ID', values.anyText, FROM_VENDOR, 'analyticsos'),
      clientSecret: need('AOS_CLIENT_SECRET', values.anyText, FROM_VENDOR, 'analyticsos'),
      userIds: read('AOS_USER_IDS', values.listOf(values.anyText)) ?? [],
      assetField: read('AOS_ASSET_FIELD', values.dottedPath),
    },
    handOff: {
      pageAfterMs: read('AOS_PAGE_AFTER', values.duration, 'hand-off') ?? 10 * MINUTE,
      fallbackAfterMs: read('AOS_FALLBACK_AFTER', values.duration, 'hand-off') ?? 5 * MINUTE,
    },
    proxy: {
      httpProxy: eitherCase('HTTP_PROXY', values.proxyUrl),
      httpsProxy: eitherCase('HTTPS_PROXY', values.proxyUrl),
      noProxy: eitherCase('NO_PROXY', values.anyText),
    },
    databaseUrl: read('DATABASE_URL', values.databaseUrl) ?? 'data/aos.sqlite',
    zone: read('AOS_TIMEZONE', values.timeZone) ?? Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC',
    syncCron: read('AOS_SYNC_CRON', values.cronExpression, 'analyticsos') ?? '* * * * *',
    backfillMs: read('AOS_BACKFILL', values.duration, 'analyticsos') ?? 30 * DAY,
    clearAfter: read('AOS_CLEAR_AFTER', values.wholeNumber(1, 1000)) ?? 3,
    remindAfterMs: read('AOS_REMIND_AFTER', values.duration, 'slack') ?? 30 * MINUTE,
    followUpAfterMs: followUpAfter === 'off' ? null : followUpAfter,
    staleAfterMs: read('AOS_STALE_AFTER', values.duration),
    retentionMs: read('AOS_RETENTION', values.duration),
    autoChart: read('AOS_AUTO_CHART', values.onOrOff, 'slack') ?? true,
    heartbeatUrl: read('AOS_HEARTBEAT_URL', values.webUrl, 'slack'),
    port: read('PORT', values.wholeNumber(0, 65535), 'slack') ?? (isHttpMode ? HTTP_MODE_PORT : undefined),
    host: read('HOST', values.anyText) ?? '127.0.0.1',
    logLevel: read('LOG_LEVEL', values.oneOf(LOG_LEVELS)) ?? 'info',
  };
  return { settings, problems };
}

/** Reads the settings. Throws a UserError that lists the problems with general settings and those of `services`. */
export function readSettings(env: Environment, services: Service[]): Settings {
  const { settings, problems } = inspectSettings(env);
  stopAtProblems(problems.filter(({ service }) => service === undefined || services.includes(service)));
  return settings;
}

export function secretsIn({ slack, analyticsOs, databaseUrl, proxy, heartbeatUrl }: Settings): (string | undefined)[] {
  const passwords = [databaseUrl, proxy.httpProxy, proxy.httpsProxy].flatMap((url) => passwordSecrets(url ?? ''));
  return [slack.botToken, slack.appToken, slack.signingSecret, analyticsOs.clientSecret, heartbeatUrl, ...passwords];
}

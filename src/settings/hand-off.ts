import { unescape as unescapeQuery } from 'node:querystring';
import { MINUTE } from '../runtime/clock.js';
import * as values from './values.js';

export interface PagerDutySettings {
  routingKey: string;
  url: string;
  apiKey: string | undefined;
  apiUrl: string;
}

export interface EmailSettings {
  smtpUrl: string;
  from: string;
  to: string[];
  workOrdersTo: string[];
}

export interface WebhookSettings {
  url: string;
  secret: string;
}

/** Each destination is undefined unless one of its settings is given. */
export interface HandOffSettings {
  pageAfterMs: number;
  fallbackAfterMs: number;
  pagerDuty: PagerDutySettings | undefined;
  email: EmailSettings | undefined;
  webhook: WebhookSettings | undefined;
}

interface Source {
  isSet(name: string): boolean;
  read<T>(name: string, reader: values.Reader<T>): T | undefined;
  need(name: string, reader: values.Reader<string>, where: string): string;
}

const NEW_SECRET = 'Make one with: echo whsec_$(openssl rand -base64 32)';

const routingKey = values.matching(
  (text) => /^\w{32}$/.test(text),
  "must be the 32 characters of the service's Events API v2 integration key.",
);
const apiKey = values.matching((text) => /^[!-~]+$/.test(text), 'must be a REST API key, with no spaces.');
const smtpUrl = values.matching(
  (text) => /^smtps?:\/\/[^/?#]/i.test(text) && URL.canParse(text) && !/[/?#].*@/.test(text.slice(8)),
  'must be like smtp://user:password@host:587 or smtps://host:465, with any @, /, ? or # in the password percent-encoded.',
);
const webhookSecret = values.matching((text) => {
  const bytes = /^whsec_[A-Za-z0-9+/]+={0,2}$/.test(text) ? Buffer.from(text.slice(6), 'base64').length : 0;
  return bytes >= 24 && bytes <= 64;
}, `must be whsec_ and the base64 of 24 to 64 bytes. ${NEW_SECRET}`);

const ADDRESS = '[^\\s@<>,;]+@[^\\s@<>,;]+';
const address = values.matching(
  (text) => new RegExp(`^${ADDRESS}$`).test(text),
  'must list addresses such as oncall@example.com, without names.',
);
const sender = values.matching(
  (text) => new RegExp(`^(${ADDRESS}|[^<>\\r\\n]*<${ADDRESS}>)$`).test(text),
  'must be an address, such as aos-bot@example.com or Plant alerts <aos-bot@example.com>.',
);

function readEmail({ isSet, read, need }: Source): EmailSettings {
  if (!isSet('AOS_WORK_ORDER_EMAIL') && !isSet('AOS_EMAIL_TO'))
    need('AOS_EMAIL_TO', address, 'Say whom to mail, or set AOS_WORK_ORDER_EMAIL.');
  return {
    smtpUrl: need('AOS_SMTP_URL', smtpUrl, 'Email needs a server, such as smtp://user:password@host:587.'),
    from: need('AOS_EMAIL_FROM', sender, 'Email needs an address to come from.'),
    to: read('AOS_EMAIL_TO', values.listOf(address)) ?? [],
    workOrdersTo: read('AOS_WORK_ORDER_EMAIL', values.listOf(address)) ?? [],
  };
}

export function readHandOff(source: Source): HandOffSettings {
  const { isSet, read, need } = source;
  const ifAnySet = <T>(names: string[], readAll: () => T): T | undefined => (names.some(isSet) ? readAll() : undefined);
  return {
    pageAfterMs: read('AOS_PAGE_AFTER', values.duration) ?? 10 * MINUTE,
    fallbackAfterMs: read('AOS_FALLBACK_AFTER', values.duration) ?? 5 * MINUTE,
    pagerDuty: ifAnySet(['AOS_PAGERDUTY_ROUTING_KEY', 'AOS_PAGERDUTY_API_KEY'], () => ({
      routingKey: need(
        'AOS_PAGERDUTY_ROUTING_KEY',
        routingKey,
        "Copy it from the PagerDuty service's Events API v2 integration.",
      ),
      url: read('AOS_PAGERDUTY_URL', values.webUrl) ?? 'https://events.pagerduty.com/v2/enqueue',
      apiKey: read('AOS_PAGERDUTY_API_KEY', apiKey),
      apiUrl: read('AOS_PAGERDUTY_API_URL', values.webUrl) ?? 'https://api.pagerduty.com',
    })),
    email: ifAnySet(['AOS_SMTP_URL', 'AOS_EMAIL_TO', 'AOS_WORK_ORDER_EMAIL'], () => readEmail(source)),
    webhook: ifAnySet(['AOS_WEBHOOK_URL', 'AOS_WEBHOOK_SECRET'], () => ({
      url: need('AOS_WEBHOOK_URL', values.webUrl, 'Give the address that AOS_WEBHOOK_SECRET is for.'),
      secret: need('AOS_WEBHOOK_SECRET', webhookSecret, NEW_SECRET),
    })),
  };
}

/** A webhook's address often holds a token of its own. */
export function handOffSecrets({ pagerDuty, email, webhook }: HandOffSettings): (string | undefined)[] {
  const password = email?.smtpUrl ? new URL(email.smtpUrl).password : undefined;
  return [
    pagerDuty?.routingKey,
    pagerDuty?.apiKey,
    password,
    password && unescapeQuery(password),
    webhook?.url,
    webhook?.secret,
    webhook?.secret.slice(6),
  ];
}

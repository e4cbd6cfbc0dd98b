import { unescape as decode } from 'node:querystring';
import { loginIn, loginSecrets } from '../../runtime/url-login.js';
import type { SettingsReader } from '../../settings/reader.js';
import * as values from '../../settings/values.js';
import type { DestinationSetup } from '../setup.js';

export interface EmailSettings {
  smtpUrl: string;
  from: string;
  to: string[];
  workOrdersTo: string[];
}

const smtpUrl = values.matching(
  (text) => /^smtps?:\/\/[^/?#]/i.test(text) && URL.canParse(text) && !/[/?#].*@/.test(text.slice(8)),
  'must be like smtp://user:password@host:587 or smtps://host:465, with any @, /, ? or # in the password percent-encoded.',
);

const ADDRESS = '[^\\s@<>,;]+@[^\\s@<>,;]+';
const address = values.matching(
  (text) => new RegExp(`^${ADDRESS}$`).test(text),
  'must list addresses such as oncall@example.com, without names.',
);
const sender = values.matching(
  (text) => new RegExp(`^(${ADDRESS}|[^<>\\r\\n]*<${ADDRESS}>)$`).test(text),
  'must be an address, such as aos-bot@example.com or Plant alerts <aos-bot@example.com>.',
);

export const senderDomain = ({ from }: EmailSettings): string => from.match(/@([^@>]+)>?$/)?.[1] ?? '';

/** Every spelling of the login that a mail server might echo, to hide in logs. AUTH LOGIN and AUTH PLAIN use base64. */
export function smtpSecrets(url: string): (string | undefined)[] {
  const login = loginIn(url);
  if (!login) return [];
  const [user, password] = [decode(login.username), decode(login.password)];
  const sent = [password || user, `\0${user}\0${password}`];
  return [...loginSecrets(url), ...sent.map((text) => Buffer.from(text).toString('base64'))];
}

export function setUp({ isSet, read, need }: SettingsReader): DestinationSetup {
  const [pages, orders] = [isSet('AOS_EMAIL_TO'), isSet('AOS_WORK_ORDER_EMAIL')];
  const switches = { 'pages by email': pages, 'work orders by email': orders };
  if (!pages && !orders) {
    if (!isSet('AOS_SMTP_URL')) return { switches, secrets: [] };
    need('AOS_EMAIL_TO', address, 'Say whom to mail, or set AOS_WORK_ORDER_EMAIL.');
  }
  const settings: EmailSettings = {
    smtpUrl: need('AOS_SMTP_URL', smtpUrl, 'Email needs a server, such as smtp://user:password@host:587.'),
    from: need('AOS_EMAIL_FROM', sender, 'Email needs an address to come from.'),
    to: read('AOS_EMAIL_TO', values.listOf(address)) ?? [],
    workOrdersTo: read('AOS_WORK_ORDER_EMAIL', values.listOf(address)) ?? [],
  };
  return {
    switches,
    secrets: smtpSecrets(settings.smtpUrl),
    open: async (context) => (await import('./open.js')).open(settings, context),
  };
}

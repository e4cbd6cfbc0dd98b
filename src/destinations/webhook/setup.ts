import { loginSecrets } from '../../runtime/url-login.js';
import type { SettingsReader } from '../../settings/reader.js';
import * as values from '../../settings/values.js';
import type { DestinationSetup } from '../setup.js';

export interface WebhookSettings {
  url: string;
  secret: string;
}

const NEW_SECRET = 'Make one with: echo whsec_$(openssl rand -base64 32)';

const secret = values.matching((text) => {
  const bytes = /^whsec_[A-Za-z0-9+/]+={0,2}$/.test(text) ? Buffer.from(text.slice(6), 'base64').length : 0;
  return bytes >= 24 && bytes <= 64;
}, `must be whsec_ and the base64 of 24 to 64 bytes. ${NEW_SECRET}`);

export function setUp({ isSet, need }: SettingsReader): DestinationSetup {
  const isOn = ['AOS_WEBHOOK_URL', 'AOS_WEBHOOK_SECRET'].some(isSet);
  const switches = { 'the webhook': isOn };
  if (!isOn) return { switches, secrets: [] };
  const settings: WebhookSettings = {
    url: need('AOS_WEBHOOK_URL', values.webUrl, 'Give the address that AOS_WEBHOOK_SECRET is for.'),
    secret: need('AOS_WEBHOOK_SECRET', secret, NEW_SECRET),
  };
  return {
    switches,
    // The address often holds a token of its own.
    secrets: [settings.url, ...loginSecrets(settings.url), settings.secret, settings.secret.slice(6)],
    open: async (context) => (await import('./open.js')).open(settings, context),
  };
}

import type { SettingsReader } from '../../settings/reader.js';
import * as values from '../../settings/values.js';
import type { DestinationSetup } from '../setup.js';

export interface PagerDutySettings {
  routingKey: string;
  url: string;
  apiKey: string | undefined;
  apiUrl: string;
}

const routingKey = values.matching(
  (text) => /^\w{32}$/.test(text),
  "must be the 32 characters of the service's Events API v2 integration key.",
);
const apiKey = values.matching((text) => /^[!-~]+$/.test(text), 'must be a REST API key, with no spaces.');

export function setUp({ isSet, read, need }: SettingsReader): DestinationSetup {
  const isOn = ['AOS_PAGERDUTY_ROUTING_KEY', 'AOS_PAGERDUTY_API_KEY'].some(isSet);
  const switches = { PagerDuty: isOn };
  if (!isOn) return { switches, secrets: [] };
  const settings: PagerDutySettings = {
    routingKey: need(
      'AOS_PAGERDUTY_ROUTING_KEY',
      routingKey,
      "Copy it from the PagerDuty service's Events API v2 integration.",
    ),
    url: read('AOS_PAGERDUTY_URL', values.webUrl) ?? 'https://events.pagerduty.com/v2/enqueue',
    apiKey: read('AOS_PAGERDUTY_API_KEY', apiKey),
    apiUrl: read('AOS_PAGERDUTY_API_URL', values.webUrl) ?? 'https://api.pagerduty.com',
  };
  return {
    switches,
    secrets: [settings.routingKey, settings.apiKey],
    open: async (context) => (await import('./open.js')).open(settings, context),
  };
}

import { note } from '../../runtime/check-result.js';
import { basicToken } from '../../runtime/url-login.js';
import type { DestinationContext, OpenedDestinations } from '../setup.js';
import { examineConnection } from '../web.js';
import { Webhook } from './destination.js';
import type { WebhookSettings } from './setup.js';

export function open(settings: WebhookSettings, context: DestinationContext): OpenedDestinations {
  const isInClear = /^http:/i.test(settings.url) && basicToken(settings.url) !== undefined;
  const warnings = isInClear
    ? [note('The login in AOS_WEBHOOK_URL is sent unencrypted. Use https:// if the receiver has it.')]
    : [];
  return {
    destinations: [new Webhook(settings, context)],
    examine: async () => [await examineConnection(context, 'AOS_WEBHOOK_URL', settings.url), ...warnings],
  };
}

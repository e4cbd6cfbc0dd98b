import { createHash } from 'node:crypto';
import type { OutsideDestination } from '../delivery/destination.js';
import type { Outside } from '../delivery/http.js';
import { Email, type Mailer, openMailer } from '../email/destination.js';
import { Acknowledgements } from '../pagerduty/acknowledgements.js';
import { PagerDuty } from '../pagerduty/destination.js';
import type { Settings } from '../settings/settings.js';
import type { DestinationRow } from '../store/tables/hand-off.table.js';
import { Webhook } from '../webhook/destination.js';

export interface OutsideDestinations {
  destinations: OutsideDestination[];
  acknowledgements: Acknowledgements | undefined;
  mailer: Mailer | undefined;
}

/** Those besides Slack that the settings name. `ownMailer` takes the place of SMTP. */
export async function openOutside(
  settings: Settings,
  outside: Outside,
  ownMailer?: Mailer,
): Promise<OutsideDestinations> {
  const { pagerDuty, email, webhook } = settings.handOff;
  const mailer = email && (ownMailer ?? (await openMailer(email, settings.proxy)));
  const destinations = [
    pagerDuty && new PagerDuty(pagerDuty, outside, settings.analyticsOs.clientSecret),
    email && mailer && email.to.length > 0 && new Email('email', email, mailer, outside.signal),
    email && mailer && email.workOrdersTo.length > 0 && new Email('work_order_email', email, mailer, outside.signal),
    webhook && new Webhook(webhook, outside),
  ].filter((one) => !!one);
  return {
    destinations,
    mailer,
    acknowledgements: pagerDuty?.apiKey ? new Acknowledgements(pagerDuty, outside) : undefined,
  };
}

export function fingerprintsOf({
  destinations,
  acknowledgements,
}: OutsideDestinations): Pick<DestinationRow, 'name' | 'fingerprint'>[] {
  return [...destinations, ...(acknowledgements ? [acknowledgements] : [])].map(({ name, identity }) => {
    // Too short to test a guessed password against, and long enough to tell a change.
    return { name, fingerprint: createHash('sha256').update(identity).digest('hex').slice(0, 4) };
  });
}

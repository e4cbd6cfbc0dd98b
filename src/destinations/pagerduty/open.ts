import { randomUUID } from 'node:crypto';
import { type CheckResult, fault, ok } from '../../runtime/check-result.js';
import type { DestinationContext, OpenedDestinations } from '../setup.js';
import { examineConnection } from '../web.js';
import { PagerDuty } from './destination.js';
import type { Incidents } from './incidents.js';
import type { PagerDutySettings } from './setup.js';

async function examineApiKey(incidents: Incidents): Promise<CheckResult> {
  const found = await incidents.find(randomUUID());
  return found && 'advice' in found ? fault(found.advice) : ok('AOS_PAGERDUTY_API_KEY can read incidents.');
}

export function open(settings: PagerDutySettings, context: DestinationContext): OpenedDestinations {
  const pager = new PagerDuty(settings, context, context.settings.analyticsOs.clientSecret);
  return {
    destinations: [pager],
    examine: () =>
      Promise.all([
        examineConnection(context, 'AOS_PAGERDUTY_URL', settings.url),
        ...(pager.incidents ? [examineApiKey(pager.incidents)] : []),
      ]),
  };
}

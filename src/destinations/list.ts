import type { DestinationModule } from './setup.js';

/** Every destination outside Slack. */
export const DESTINATION_MODULES: DestinationModule[] = [
  await import('./pagerduty/setup.js'),
  await import('./email/setup.js'),
  await import('./webhook/setup.js'),
];

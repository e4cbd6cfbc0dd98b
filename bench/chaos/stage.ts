import type { AnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import type { SlackStandIn } from '../../src/demo/slack/stand-in.js';
import type { Fleet } from './fleet.js';
import type { Receivers } from './hand-off.js';
import type { Size } from './sizes.js';
import type { Tally } from './tally.js';

/** What the parts of a run share while the faults last. */
export interface Stage {
  size: Size;
  slack: SlackStandIn;
  api: AnalyticsOsStandIn;
  receivers: Receivers;
  fleet: Fleet;
  tally: Tally;
  /** Aborted when the faults are to stop. */
  signal: AbortSignal;
}

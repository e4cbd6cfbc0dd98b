import type { Incident } from '../../src/demo/external/pagerduty.js';
import type { Random } from '../support/random.js';
import { SAME_MOMENT_MS } from './judge-pages.js';
import { mayBeAnswered, type OnCall } from './on-call.js';
import type { Stage } from './stage.js';
import { pause, waitFor } from './waiting.js';

/**
 * Plays what a PagerDuty service does by itself: maintenance windows, automatic resolves, acknowledgement timeouts, and
 * grouping new alerts into an answered incident. Pages are few, so maintenance and grouping each provoke a trigger and
 * wait for it.
 */

/** Long enough for the bot to poll an incident twice, since one poll may get an injected fault. */
const LONGEST_WAIT_MS = 25_000;

function autoResolve({ receivers, tally }: Stage, incident: Incident): void {
  tally.add('automatic resolves');
  receivers.pagerLog.timeOut(incident, 'auto resolve');
}

async function holdMaintenance(stage: Stage, random: Random): Promise<void> {
  const { receivers, tally, signal } = stage;
  const { pager } = receivers;
  const from = pager.accepted.length;
  const swallowed = (): number => {
    const keys = new Set<unknown>(pager.incidents.flatMap(({ alerts }) => alerts.map(({ dedupKey }) => dedupKey)));
    return pager.accepted.slice(from).filter((one) => one.event_action === 'trigger' && !keys.has(one.dedup_key))
      .length;
  };
  pager.isInMaintenance = true;
  const untouched = random.pick(pager.incidents.filter(({ log }) => log.length === 1));
  if (untouched) autoResolve(stage, untouched);
  await waitFor(swallowed, LONGEST_WAIT_MS, signal);
  await pause(random.between(0, 2000), signal);
  tally.add('triggers in maintenance', swallowed());
  pager.isInMaintenance = false;
}

async function timeOutAcknowledgement({ receivers, tally, signal }: Stage, random: Random): Promise<void> {
  const answered = (): Incident | undefined =>
    random.pick(receivers.pager.incidents.filter((one) => one.status === 'acknowledged' && mayBeAnswered(one)));
  const incident = await waitFor(answered, LONGEST_WAIT_MS, signal);
  if (incident?.status !== 'acknowledged') return;
  tally.add('acknowledgement timeouts');
  receivers.pagerLog.timeOut(incident, 'acknowledgement');
}

/**
 * Makes a new alert join an answered incident. An alert joins the newest open incident, so this answers one and
 * auto-resolves all that are newer or still ringing.
 */
async function groupIntoAnswered(stage: Stage, random: Random, onCall: OnCall): Promise<void> {
  const { receivers, tally, signal } = stage;
  const { pager } = receivers;
  const group = await waitFor(() => pager.incidents.findLast(mayBeAnswered), LONGEST_WAIT_MS, signal);
  if (!group) return;
  onCall.answer(group);
  await pause(SAME_MOMENT_MS, signal);
  if (signal.aborted || group.status !== 'acknowledged') return;
  pager.isGrouping = true;
  const before = group.alerts.length;
  for (const [index, incident] of pager.incidents.entries()) {
    const isNewer = index > pager.incidents.indexOf(group);
    if (incident.status === 'triggered' || (isNewer && incident.status === 'acknowledged'))
      autoResolve(stage, incident);
  }
  await waitFor(() => group.alerts.length > before || group.status === 'resolved', LONGEST_WAIT_MS, signal);
  tally.add('grouped into an answered incident', group.alerts.length - before);
  await pause(random.between(2000, 6000), signal);
  pager.isGrouping = false;
}

export async function spoilPager(stage: Stage, random: Random, onCall: OnCall): Promise<void> {
  const { receivers, size, tally, signal } = stage;
  const faults = [
    ['triggers in maintenance', holdMaintenance],
    ['acknowledgement timeouts', timeOutAcknowledgement],
    ['grouped into an answered incident', groupIntoAnswered],
  ] as const;
  const turns = random.deck(faults);
  while (!signal.aborted) {
    // Play first any fault that has not had an effect yet, so that a short run has them all.
    const [, playFault] = faults.find(([name]) => tally.of(name) === 0) ?? turns.next().value;
    await playFault(stage, random, onCall);
    await pause(random.between(0, size.answerEveryMs / 4), signal);
  }
  // Grouping is a setting, not an outage, so the bot must make its pages ring in spite of it.
  receivers.pager.isGrouping = true;
}

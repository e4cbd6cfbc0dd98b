import type { Evidence } from './evidence.js';
import type { Finding } from './findings.js';
import { judge } from './oracle.js';
import type { Stage } from './stage.js';
import { pause, waitFor } from './waiting.js';

export interface Verdict {
  evidence: Evidence;
  findings: Finding[];
}

/** Longer than the bot waits before it looks up a post with an unclear outcome, so that a duplicate is not missed. */
const QUIET_MS = 3000;
const BETWEEN_CHECKS_MS = 2000;

/** Runs the oracle whenever the bot has stopped writing to Slack, until it finds nothing wrong or the time is up. */
export async function drain(
  { slack, size, signal }: Stage,
  gather: () => Promise<Evidence | undefined>,
): Promise<Verdict> {
  const startedAt = Date.now();
  const deadline = startedAt + size.longestDrainMs;
  const lastWorkAt = (): number =>
    Math.max(startedAt, slack.calls.findLast(({ method }) => /^(chat|conversations)\./.test(method))?.at ?? 0);
  let verdict: Verdict | undefined;
  do {
    await waitFor(() => Date.now() - lastWorkAt() >= QUIET_MS, deadline - Date.now(), signal);
    const gatheredAt = Date.now();
    const evidence = await gather();
    if (evidence) verdict = { evidence, findings: judge(evidence) };
    if (evidence && verdict?.findings.length === 0 && lastWorkAt() < gatheredAt) break;
    await pause(BETWEEN_CHECKS_MS, signal);
  } while (Date.now() < deadline && !signal.aborted);
  if (!verdict) throw signal.reason ?? new Error('The bot never answered for its lists.');
  return verdict;
}

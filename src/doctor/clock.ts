import { type CheckResult, fault, note, ok } from '../runtime/check-result.js';
import { SECOND } from '../runtime/clock.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import { formatDuration } from '../text/durations.js';

/** Clocks this close count as agreeing: a Date header has whole seconds, and ages while the reply travels. */
const CLOSE_MS = 30 * SECOND;

/** `aheadMs` is how far this machine's clock was ahead of a reply's Date header; NaN if the reply had none. */
export function examineClock(service: string, aheadMs: number): CheckResult {
  if (Number.isNaN(aheadMs)) return note(`${service} did not give its time, so the clocks were not compared.`);
  const size = Math.abs(aheadMs);
  if (size <= CLOSE_MS) return ok(`This machine's clock agrees with ${service}'s.`);
  const duration = formatDuration(Math.round(size / (10 * SECOND)) * 10 * SECOND);
  const text = `This machine's clock is ${duration} ${aheadMs > 0 ? 'ahead of' : 'behind'} ${service}'s. Set it, and turn on NTP.`;
  return size > CLOCK_TOLERANCE_MS ? fault(text) : note(text);
}

import { type Clock, MINUTE, SECOND } from '../../runtime/clock.js';
import { RateLimited } from './refusal.js';

/** Each method either counts the call or throws RateLimited. */
export class RateLimiter {
  private readonly channelIdleAt = new Map<string, number>();
  private readonly recentCalls = new Map<string, number[]>();

  constructor(private readonly clock: Clock) {}

  /** One post a second in a channel, of which `burst` may come together. */
  countPost(channel: string, burst: number): void {
    const now = this.clock.now();
    const idleAt = Math.max(this.channelIdleAt.get(channel) ?? now, now);
    refuseFor(idleAt - now - (burst - 1) * SECOND);
    this.channelIdleAt.set(channel, idleAt + SECOND);
  }

  /** At most `perMinute` calls in any minute, across the workspace. */
  countCall(method: string, perMinute: number): void {
    const now = this.clock.now();
    const recent = (this.recentCalls.get(method) ?? []).filter((at) => at > now - MINUTE);
    if (recent.length >= perMinute) refuseFor((recent[0] ?? now) + MINUTE - now);
    this.recentCalls.set(method, [...recent, now]);
  }
}

function refuseFor(waitMs: number): void {
  if (waitMs > 0) throw new RateLimited(Math.ceil(waitMs / SECOND));
}

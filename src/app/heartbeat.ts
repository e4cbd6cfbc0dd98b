import { isDeliveryFlowing, isSyncCurrent } from '../insight/health.js';
import { SECOND } from '../runtime/clock.js';
import type { Network } from '../runtime/network.js';
import type { HealthSnapshot } from './metrics.js';

const TIMEOUT_MS = 10 * SECOND;

/**
 * Pings the URL only if syncs succeed, the clock is right, Slack is connected and messages are being delivered. The
 * service behind the URL raises its alarm when the pings stop.
 */
export async function pingIfHealthy(
  url: string,
  network: Network,
  { health, now, isSlackConnected }: HealthSnapshot,
): Promise<void> {
  const isSyncing =
    health !== null &&
    isSyncCurrent(health) &&
    health.syncs.every(({ failures, clock_offset_ms }) => failures === 0 && clock_offset_ms === 0);
  if (!isSyncing || !isSlackConnected || !isDeliveryFlowing(health, now)) return;
  const response = await network.fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  await response.arrayBuffer();
  if (!response.ok) throw new Error(`AOS_HEARTBEAT_URL answered HTTP ${response.status}.`);
}

import { Random } from '../support/random.js';
import { spoilApi, spoilSlack } from './faults.js';
import { keepKilling } from './kills.js';
import { OnCall } from './on-call.js';
import { Operators } from './operators.js';
import { spoilPager } from './pager-faults.js';
import type { Upload } from './plant.js';
import type { Stage } from './stage.js';
import { pause, waitFor } from './waiting.js';

/**
 * Uploads on schedule, but never ahead of the kills, so that on a slow machine the kills do not land on an idle bot.
 */
async function keepUploading({ api, size, tally, signal }: Stage, uploads: Upload[], deadline: number): Promise<void> {
  const startedAt = Date.now();
  for (const [index, { afterMs, isLate, manifest }] of uploads.entries()) {
    await pause(startedAt + afterMs - Date.now(), signal);
    const killsDue = Math.floor(((size.faultQuotas.kills ?? 0) * index) / uploads.length);
    await waitFor(() => tally.of('kills') >= killsDue, deadline - Date.now(), signal);
    api.add([manifest]);
    if (isLate) tally.add('late uploads');
  }
}

/** Plays the plant under every fault at once, until it has been played out and the quotas of faults are met. */
export async function playStorm(calm: Stage, uploads: Upload[], seed: number): Promise<Operators> {
  const over = new AbortController();
  const stage = { ...calm, signal: AbortSignal.any([calm.signal, over.signal]) };
  const { size, tally, signal } = stage;
  const deadline = Date.now() + size.longestFaultsMs;
  const operators = new Operators(stage, new Random(seed, 'clicks'));
  const onCall = new OnCall(stage, new Random(seed, 'answers'));
  const play = async (): Promise<void> => {
    await keepUploading(stage, uploads, deadline);
    await waitFor(() => tally.shortfalls(size.faultQuotas).length === 0, deadline - Date.now(), signal);
  };
  const stopSpoiling = stage.receivers.spoil(new Random(seed, 'outside'), tally);
  const parts = [
    play(),
    keepKilling(stage, new Random(seed, 'kills')),
    spoilSlack(stage, new Random(seed, 'slack')),
    spoilApi(stage, new Random(seed, 'api')),
    spoilPager(stage, new Random(seed, 'pager'), onCall),
    operators.keepClicking(),
    onCall.keepAnswering(),
  ];
  // Only `play` ends by itself, unless another part throws. Either way all parts stop before this returns.
  await Promise.allSettled(parts.map((part) => part.finally(() => over.abort())));
  stopSpoiling();
  await Promise.all(parts);
  return operators;
}

import { DAY, MINUTE } from '../../runtime/clock.js';

/** A number in [-1, 1) that depends only on its arguments (FNV-1a, then a final mix). */
export function noise(name: string, step: number): number {
  const seed = `${name}@${step}`;
  let hash = 0x811c9dc5;
  for (let index = 0; index < seed.length; index += 1) hash = Math.imul(hash ^ seed.charCodeAt(index), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) / 2 ** 31;
}

/** Noise that glides from one random level to the next in each period. */
export function drift(name: string, at: number, periodMs: number): number {
  const step = Math.floor(at / periodMs);
  const share = at / periodMs - step;
  return noise(name, step) * (1 - share) + noise(name, step + 1) * share;
}

/** What a healthy sensor does, between -1 and 1: a daily swing, a slow drift and some jitter. */
export function wander(name: string, at: number): number {
  const daily = Math.sin((at / DAY + noise(name, 0)) * 2 * Math.PI);
  return 0.4 * daily + 0.45 * drift(name, at, 40 * MINUTE) + 0.15 * noise(name, at);
}

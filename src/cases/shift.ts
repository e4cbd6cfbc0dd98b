import { HOUR } from '../runtime/clock.js';

/** In a subscription's list of people, this stands for whoever is on shift. */
export const SHIFT = 'shift';

export const LONGEST_SHIFT_MS = 16 * HOUR;

export const shiftLapsesAt = ({ taken_at }: { taken_at: number }): number => taken_at + LONGEST_SHIFT_MS;

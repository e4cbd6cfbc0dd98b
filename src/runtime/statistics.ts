/** Interpolates between the two nearest ranks, as a spreadsheet's PERCENTILE does. Null for no values. */
export function percentile(values: number[], share: number): number | null {
  if (values.length === 0) return null;
  const sorted = values.toSorted((a, b) => a - b);
  const rank = (sorted.length - 1) * share;
  const below = sorted[Math.floor(rank)] as number;
  return below + ((sorted[Math.ceil(rank)] as number) - below) * (rank % 1);
}

export function median(values: number[]): number | null {
  return percentile(values, 0.5);
}

/** The interval between each time and the next. */
export function stepsBetween(times: number[]): number[] {
  return times.slice(1).map((time, index) => Math.abs(time - (times[index] as number)));
}

/** One point of a node's history: an evaluation's percentiles, or an average of several. */
export interface Sample {
  at: number;
  p10: number | null;
  p30: number | null;
  p50: number | null;
  p70: number | null;
  p90: number | null;
  /** On a sample that averages several evaluations: their lowest and highest median, so no spike is hidden. */
  low?: number;
  high?: number;
}

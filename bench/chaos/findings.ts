export const BREACHES = [
  'results lost',
  'results doubled or invented',
  'episodes untold',
  'episodes told twice',
  'cards doubled',
  'replies doubled',
  'acknowledgements lost',
  'wrong states',
  'cases not ringing',
  'answered unseen',
  'pages not mailed',
  'paged twice',
] as const;

export type Breach = (typeof BREACHES)[number];

/** One way in which the bot broke a requirement of the oracle. */
export interface Finding {
  breach: Breach;
  detail: string;
}

export function countOf(findings: Finding[], breach: Breach): number {
  return findings.filter((finding) => finding.breach === breach).length;
}

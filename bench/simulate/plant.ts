/** A plant, and all that will happen in it. Times are true milliseconds from the bot's first start. */

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
/** The true time of the bot's first start. */
export const EPOCH = Date.UTC(2026, 2, 2);

export const NODES = ['Pressure', 'Temperature'] as const;
export type NodeName = (typeof NODES)[number];
export const THRESHOLD = 550;

/** Each asset has these. `trip` differs from `high` only in its share, `edited` in its limit, `twin` in its words. */
export const RULES = {
  high: { node: 'Pressure', limit: 10, firesAt: 20 },
  trip: { node: 'Pressure', limit: 10, firesAt: 80 },
  edited: { node: 'Pressure', limit: 9, firesAt: 20 },
  twin: { node: 'Pressure', limit: 10, firesAt: 20 },
  hot: { node: 'Temperature', limit: 300, firesAt: 20 },
  forecast: { node: 'Temperature', limit: THRESHOLD, firesAt: 0 },
} as const;
export type Rule = keyof typeof RULES;
export const RULE_NAMES = Object.keys(RULES) as Rule[];

export const PRIORITIES = ['low', 'medium', 'high'] as const;
export type Priority = (typeof PRIORITIES)[number];
/** An asset is named by adding this to its ID. */
export const NAME_SUFFIX = ' East';
export const MAIN_CHANNEL = 'C0ALERTS';
export const CREW_CHANNEL = 'C0PUMPS';

export interface Source {
  asset: string;
  model: string;
  /** The time between its evaluations. */
  pace: number;
  /** The times of its first evaluation, and of its retirement. */
  from: number;
  to?: number;
  /** The delay from an evaluation to its publication. */
  lag?: number;
  /** How far its clock is ahead, until `correctedAt`. */
  clock?: number;
  correctedAt?: number;
  /** The length of data that each evaluation covers. */
  window?: number;
  /** The delay from publishing an evaluation's calculations to adding its alerts and predictions. */
  recordsAfter?: number;
}

export interface Span {
  at: number;
  until: number;
}

export type Happening =
  | (Span & {
      kind: 'alarm';
      asset: string;
      rule: Exclude<Rule, 'forecast'>;
      /** Without one, every model on the asset reports it. */
      model?: string;
      worseAt?: number;
      /** Until `steadyAt` it is on for one evaluation in every `period`. */
      chatter?: { period: number; steadyAt: number };
      /** It is at its worst from the start, but its share grows only as the source's window takes it in. */
      fills?: boolean;
    })
  | (Span & {
      kind: 'forecast';
      asset: string;
      model: string;
      likely: number;
      /** By how many percent its time left strays, either way. */
      jitter?: number;
      /** It is missing from the last `missing` evaluations of every `period`. */
      flicker?: { period: number; missing: number };
    })
  /** From then on the rule's advice ends with these words. */
  | { kind: 'advice'; at: number; asset: string; rule: Rule; words: string }
  | (Span & { kind: 'past the threshold'; asset: string })
  | (Span & { kind: 'dead sensor'; asset: string; node: NodeName; as: 'null' | 'absent' })
  | (Span & {
      kind: 'outage';
      asset: string;
      model: string;
      /** The backlog comes in thirds, numbered from the oldest, in this order. Without one it is lost. */
      backlog?: { at: number; order: number[]; every: number };
    })
  | (Span & { kind: 'unservable minute'; minute: number })
  | (Span & { kind: 'API down' | 'disk full' | 'pager down' })
  /**
   * With `refusing`, Slack returns an error that means "not posted". With `broken`, a 503 leaves the outcome unclear.
   */
  | (Span & { kind: 'Slack down'; as: 'refusing' | 'broken' })
  | (Span & { kind: 'bot down'; clock: number })
  | (Span & { kind: 'shelve'; asset: string })
  | (Span & { kind: 'shelve a rule'; asset: string; rule: Rule })
  /** Someone acknowledges whatever the machine shows, at every sync. */
  | (Span & { kind: 'watched'; asset: string })
  | (Span & { kind: 'nobody answers' })
  /** It is typed at `at`, for a shelf that begins at `from`. */
  | (Span & { kind: 'plan a shelf'; asset: string; from: number })
  | { kind: 'prioritise'; at: number; asset: string; priority: Priority }
  | { kind: 'name'; at: number; asset: string }
  | { kind: 'import'; at: 0; asset: string; age: number; isAcknowledged: boolean }
  | { kind: 'acknowledge' | 'close'; at: number; asset: string }
  /** A click from a phone that still shows one of the machine's earlier posts as it first was. */
  | { kind: 'click an old post'; at: number; asset: string }
  | { kind: 'subscribe'; at: number; asset: string; escalate: string; least?: Priority }
  | { kind: 'dismiss' | 'channel refuses'; at: number };

export type HappeningOf<Kind extends Happening['kind']> = Happening & { kind: Kind };

export interface Plant {
  /** The time between syncs, which is also how often the checks look. */
  step: number;
  length: number;
  clearAfter: number;
  retention?: number;
  /** Which of an evaluation's times must lie within a request's bounds. */
  filter: 'end' | 'start' | 'both';
  /** The API leaves out a manifest that has nothing of the kinds asked for. */
  omitsEmpty?: boolean;
  /** It has a pager, email and a webhook. */
  handsOff?: boolean;
  sources: Source[];
  happenings: Happening[];
  /** It ends with a backup being restored, and a click on a card that the backup does not know. */
  endsWithRestore?: boolean;
}

export function happeningsOf<Kind extends Happening['kind']>(plant: Plant, kind: Kind): HappeningOf<Kind>[] {
  return plant.happenings.filter((one) => one.kind === kind) as HappeningOf<Kind>[];
}

export function covers({ at, until }: Span, time: number): boolean {
  return time >= at && time < until;
}

import { MINUTE, SECOND } from '../runtime/clock.js';

/**
 * Compares a page with its incident in the pager. The pager accepts an event whether or not it rings anyone, so the
 * incident is the only proof. delivery/incident-keeper.ts acts on the verdict.
 */

export interface IncidentChange {
  to: Incident['status'];
  at: number;
  /** The person who made the change. Null if the pager made it by itself, as on a timer. */
  by: string | null;
}

export interface Incident {
  id: string;
  status: 'triggered' | 'acknowledged' | 'resolved';
  /** The pager has grouped other alerts into this incident, or may have. */
  isShared: boolean;
  /** When the page's own alert joined a shared incident, if the pager reports that. */
  joined?: { key: string; at: number };
  /** In any order. An acknowledged incident needs only the changes since it last rang. */
  changes: IncidentChange[];
}

/** The columns of a page's row that are needed here. They are described in store/tables/hand-off.table.ts. */
interface SentPage {
  key: string;
  pager_key: string | null;
  opened_at: number;
  sent_at: number | null;
  triggered_at: number | null;
  incident_id: string | null;
  repairs: number;
}

type Verdict =
  | { is: 'ringing' }
  | { is: 'answered'; by: string }
  /** The pager makes an incident a little after it accepts the event. */
  | { is: 'too early to tell' }
  /**
   * `missing`: the pager made no incident, as in a maintenance window. `muffled`: the incident is not ringing,
   * though no person answered this page. `isDue`: send the page again now.
   */
  | { is: 'missing' | 'muffled'; isDue: boolean };

/** The wait before a page is sent again doubles from `FIRST_REPEAT_MS` up to this, and never exceeds AOS_PAGE_AFTER. */
const LONGEST_REPEAT_MS = 5 * MINUTE;
/** Also how long the pager gets to make an incident before it counts as missing. */
const FIRST_REPEAT_MS = 30 * SECOND;

/**
 * How often an unanswered page is triggered again when its incident cannot be read. The trigger opens an incident if
 * there is none, and otherwise does nothing.
 */
export function blindRepeatMs(pageAfterMs: number): number {
  return Math.min(pageAfterMs, LONGEST_REPEAT_MS);
}

/**
 * When the page joined the incident. If the pager does not say, the latest trigger is used, so that an earlier answer
 * cannot count for the page. The page may then ring once more than it needed to.
 */
export function arrivalIn(page: SentPage, { id, joined }: Incident): number {
  if (joined?.key === (page.pager_key ?? page.key)) return joined.at;
  return (id === page.incident_id ? page.triggered_at : page.sent_at) ?? page.opened_at;
}

/**
 * The person who stopped the incident ringing after the page had joined it. The pager may group a page into an incident
 * that is already acknowledged. Resolving that is no answer, since the page rang nobody.
 */
export function answerTo(page: SentPage, incident: Incident): string | undefined {
  const { changes, isShared } = incident;
  // The pager's times are whole seconds.
  const since = isShared ? Math.floor(arrivalIn(page, incident) / SECOND) * SECOND : 0;
  const inOrder = changes.toSorted((a, b) => a.at - b.at || Number(a.to === 'resolved') - Number(b.to === 'resolved'));
  const wasRinging = (index: number): boolean => (inOrder[index - 1]?.to ?? 'triggered') === 'triggered';
  const answer = inOrder.find(({ to, at, by }, index) => to !== 'triggered' && by && at >= since && wasRinging(index));
  return answer?.by ?? undefined;
}

/** The verdict on a page that nobody has answered in Slack. `incident` is null if the pager has none for it. */
export function judgeIncident(page: SentPage, incident: Incident | null, pageAfterMs: number, now: number): Verdict {
  if (incident?.status === 'triggered') return { is: 'ringing' };
  const by = incident && answerTo(page, incident);
  if (by) return { is: 'answered', by };
  const first = Math.min(FIRST_REPEAT_MS, pageAfterMs);
  const waited = now - (incident ? arrivalIn(page, incident) : (page.sent_at ?? page.opened_at));
  const isDue = waited >= Math.min(first * 2 ** page.repairs, blindRepeatMs(pageAfterMs));
  if (!incident) return waited < first ? { is: 'too early to tell' } : { is: 'missing', isDue };
  // Before another repeat, wait until the page has been seen twice in this incident. By then the bot knows which other
  // pages are in the incident, and can take them out together.
  const isKnown = incident.status === 'resolved' || incident.id === page.incident_id;
  return { is: 'muffled', isDue: page.repairs === 0 || (isDue && isKnown) };
}

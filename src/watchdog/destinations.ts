import { withdrawWorkOrder } from '../alarms/actions/repairs.js';
import { dispatch, externalEventIn, receiptSubjectOf } from '../alarms/external/events.js';
import { membersOfPage, queuePageStep } from '../alarms/external/pages.js';
import { noteReceipt } from '../alarms/external/receipts.js';
import { openNotice, reviseNotice } from '../alarms/notices.js';
import { unique } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { allDestinations, hasUnsent, removeSent, replaceDestinations, unsentAbout } from '../store/destinations.js';
import { openNotices } from '../store/notices.js';
import { unresolvedPages } from '../store/pages.js';
import { hasMissingIncident } from '../store/receipts.js';
import { updateRow, updateWhere } from '../store/rows.js';
import type { DestinationRow } from '../store/tables/hand-off.table.js';

/** Failures in a row before a destination gets a notice. With the waits between tries, about 15 seconds. */
export const FAILURES_FOR_A_NOTICE = 5;

async function resolveNotices(trx: Db, now: number, isOver: (name: string) => boolean): Promise<void> {
  for (const notice of await openNotices(trx, 'destination')) {
    if (isOver(notice.subject)) await reviseNotice(trx, now, notice, { resolved_at: now });
  }
}

/** A destination as the settings describe it. */
export type WantedDestination = Omit<DestinationRow, 'failures' | 'error'>;

/**
 * Deletes the waiting messages of each destination or recipient that has been removed from the settings. If the
 * destination has new recipients, as when an address has been corrected, the messages are queued for them instead.
 */
async function dropUnwanted(trx: Db, now: number, known: DestinationRow[], wanted: DestinationRow[]): Promise<void> {
  const passedOn = new Set<string | undefined>();
  for (const old of known) {
    const destination = wanted.find(({ name }) => name === old.name);
    if (destination && old.recipients.every((one) => destination.recipients.includes(one))) continue;
    const recipients = destination?.recipients.filter((one) => !old.recipients.includes(one)) ?? [];
    for (const row of await unsentAbout(trx, old.name)) {
      const { id, recipient, ...waiting } = externalEventIn(row);
      if (destination && (recipient === undefined || destination.recipients.includes(recipient))) continue;
      await removeSent(trx, row);
      if (destination && recipients.length > 0 && !passedOn.has(id))
        await dispatch(trx, now, [{ ...destination, recipients }], [waiting]);
      passedOn.add(id);
      const subject = receiptSubjectOf(waiting);
      const detail = 'It was taken out of the settings.';
      if (subject)
        await noteReceipt(trx, now, subject, { destination: old.name, recipient }, { state: 'refused', detail });
      if (waiting.type === 'work order') await withdrawWorkOrder(trx, now, waiting.episode.id);
    }
  }
}

/**
 * Stores the external destinations that the settings name. If the pager is new, or its key or address has changed, each
 * open page that the pager has never accepted is sent again.
 */
export async function setUpDestinations(trx: Db, now: number, wanted: WantedDestination[]): Promise<void> {
  const known = await allDestinations(trx);
  const kept = ({ name, fingerprint }: WantedDestination): DestinationRow | undefined =>
    known.find((one) => one.name === name && one.fingerprint === fingerprint);
  const rows = wanted.map((one) => ({ ...one, failures: kept(one)?.failures ?? 0, error: kept(one)?.error ?? null }));
  await dropUnwanted(trx, now, known, rows);
  await replaceDestinations(trx, rows, now);
  await resolveNotices(trx, now, (name) => !wanted.some((one) => one.name === name && kept(one)));
  const { name } = wanted.find((one) => one.roles.includes('incidents') && !kept(one)) ?? {};
  if (name === undefined) return;
  for (const page of await unresolvedPages(trx)) {
    if (page.state !== 'open' || page.pager_ref !== null || (await hasUnsent(trx, name, { channel: page.thread })))
      continue;
    const via = unique([name, ...page.via.split(' ')]).join(' ');
    await updateRow(trx, 'pages', page.id, { via });
    await queuePageStep(trx, now, { ...page, via }, 'trigger', await membersOfPage(trx, page), 'the pager');
  }
}

/**
 * Counts a failure of an external destination, and opens a notice after several in a row, or at once if `isSerious`.
 */
export async function noteFailure(
  trx: Db,
  now: number,
  channel: string,
  name: string,
  error: string,
  isSerious: boolean,
): Promise<void> {
  const failures = ((await allDestinations(trx)).find((one) => one.name === name)?.failures ?? 0) + 1;
  await updateWhere(trx, 'destinations', 'name', [name], { failures, error });
  if (!isSerious && failures < FAILURES_FOR_A_NOTICE) return;
  if ((await openNotices(trx, 'destination')).some(({ subject }) => subject === name)) return;
  await openNotice(trx, now, channel, { kind: 'destination', subject: name, cause: error });
}

/**
 * Resets a destination's count of failures. Its error and its notice stay while it keeps refusing one message, or while
 * an open page has no ringing incident there.
 */
export async function noteSuccess(trx: Db, now: number, name: string): Promise<void> {
  if (!(await allDestinations(trx)).some((one) => one.name === name && one.error !== null)) return;
  const isStuck =
    (await hasUnsent(trx, name, { leastAttempts: FAILURES_FOR_A_NOTICE })) || (await hasMissingIncident(trx, name));
  await updateWhere(trx, 'destinations', 'name', [name], { failures: 0, ...(!isStuck && { error: null }) });
  if (!isStuck) await resolveNotices(trx, now, (subject) => subject === name);
}

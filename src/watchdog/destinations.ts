import { withdrawWorkOrder } from '../alarms/actions/repairs.js';
import { dispatch, dispatchIn, trackedBy } from '../alarms/external/events.js';
import { membersOfPage, tellStep } from '../alarms/external/pages.js';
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

/** With the waits between them, about a quarter of a minute. */
export const FAILURES_FOR_A_NOTICE = 5;

async function resolveNotices(trx: Db, now: number, isOver: (name: string) => boolean): Promise<void> {
  for (const notice of await openNotices(trx, 'destination')) {
    if (isOver(notice.subject)) await reviseNotice(trx, now, notice, { resolved_at: now });
  }
}

export type WantedDestination = Omit<DestinationRow, 'failures' | 'error'>;

/**
 * What waited for a destination or a recipient that is out of the settings will never arrive. It goes instead to any
 * recipients that are new, as when an address has been corrected.
 */
async function dropUnwanted(trx: Db, now: number, known: DestinationRow[], wanted: DestinationRow[]): Promise<void> {
  const passedOn = new Set<string | undefined>();
  for (const old of known) {
    const destination = wanted.find(({ name }) => name === old.name);
    if (destination && old.recipients.every((one) => destination.recipients.includes(one))) continue;
    const recipients = destination?.recipients.filter((one) => !old.recipients.includes(one)) ?? [];
    for (const row of await unsentAbout(trx, old.name)) {
      const { id, recipient, ...waiting } = dispatchIn(row);
      if (destination && (recipient === undefined || destination.recipients.includes(recipient))) continue;
      await removeSent(trx, row);
      if (destination && recipients.length > 0 && !passedOn.has(id))
        await dispatch(trx, now, [{ ...destination, recipients }], [waiting]);
      passedOn.add(id);
      const tracked = trackedBy(waiting);
      const detail = 'It was taken out of the settings.';
      if (tracked)
        await noteReceipt(trx, now, tracked, { destination: old.name, recipient }, { state: 'refused', detail });
      if (waiting.type === 'work order') await withdrawWorkOrder(trx, now, waiting.episode.id);
    }
  }
}

/** Records which destinations are set up. With a new key, the open pages that the pager has never taken are sent again. */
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
    await tellStep(trx, now, { ...page, via }, 'trigger', await membersOfPage(trx, page), 'the pager');
  }
}

/** `isSerious` gets its notice without waiting for more failures. */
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

/** It has not recovered while it still refuses one message again and again, or makes no incident of a page. */
export async function noteSuccess(trx: Db, now: number, name: string): Promise<void> {
  if (!(await allDestinations(trx)).some((one) => one.name === name && one.error !== null)) return;
  const isStuck =
    (await hasUnsent(trx, name, { leastAttempts: FAILURES_FOR_A_NOTICE })) || (await hasMissingIncident(trx, name));
  await updateWhere(trx, 'destinations', 'name', [name], { failures: 0, ...(!isStuck && { error: null }) });
  if (!isStuck) await resolveNotices(trx, now, (subject) => subject === name);
}

import { shiftLapsesAt } from '../../cases/shift.js';
import { recheckOpenCases } from '../../store/cases.js';
import type { Db } from '../../store/database.js';
import { logEvents } from '../../store/events.js';
import { enqueue } from '../../store/outbox.js';
import { addRow, updateRow } from '../../store/rows.js';
import { currentShift } from '../../store/shifts.js';
import { allSubscriptions } from '../../store/subscriptions.js';
import type { Shift } from '../../store/tables/alarms.table.js';
import { messageFor } from '../notifications.js';
import { callsShift, type Routing, usableChannels } from '../routing.js';
import type { Actor } from './episodes.js';

/** The plant has one shift. Whoever has it is mentioned wherever a subscription says `shift`. */

/** Puts a person on shift, ending any current shift. Taking one's own shift again restarts the time until it lapses. */
export async function takeShift(trx: Db, { now, user }: Actor): Promise<{ shift: Shift; before: Shift | undefined }> {
  const before = await currentShift(trx);
  if (before) await updateRow(trx, 'shifts', before.id, { ended_at: now });
  const shift = await addRow(trx, 'shifts', { user_id: user, taken_at: now, ended_at: null });
  await logEvents(trx, { at: now, action: 'took the shift', user }, [null]);
  await recheckOpenCases(trx, now);
  return { shift, before };
}

/** Ends a shift, and tells the channels that mention `shift`, or else AOS_CHANNEL. `user` is null if it has lapsed. */
export async function endShift(
  trx: Db,
  routing: Routing,
  now: number,
  shift: Shift,
  user: string | null,
): Promise<void> {
  await updateRow(trx, 'shifts', shift.id, { ended_at: now });
  await logEvents(trx, { at: now, action: user ? 'ended the shift' : 'shift lapsed', user }, [null]);
  await recheckOpenCases(trx, now);
  const calling = (await allSubscriptions(trx)).filter(callsShift).map(({ channel }) => channel);
  const channels = await usableChannels(trx, routing, calling);
  await enqueue(
    trx,
    now,
    channels.map((channel) => messageFor(channel, { type: 'shift ended', shift, user })),
  );
}

export async function lapseShift(trx: Db, routing: Routing, now: number): Promise<void> {
  const shift = await currentShift(trx);
  if (shift && shiftLapsesAt(shift) <= now) await endShift(trx, routing, now, shift, null);
}

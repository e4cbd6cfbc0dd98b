import { addNote } from '../../alarms/actions/episodes.js';
import { assign, checkBackOn, recordFinding, recordWorkOrder } from '../../alarms/actions/repairs.js';
import { readWorkOrder } from '../../alarms/actions/work-order-text.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import { FAILURE_MODES, OUTCOMES, REPAIR_ACTIONS } from '../../episodes/findings.js';
import { scopeOfEpisode, scopeOfMachine } from '../../episodes/shelving.js';
import { assetOf } from '../../insight/episode-words.js';
import { SECOND } from '../../runtime/clock.js';
import { caseOf } from '../../store/cases.js';
import { clip } from '../../text/clip.js';
import { closeCases } from '../commands/episode-actions.js';
import { requireCheckBackTime } from '../commands/later.js';
import { shelveAll } from '../commands/shelve.js';
import type { Message } from '../messages/blocks.js';
import { type Form, LONGEST_NOTE, LONGEST_REASON } from '../messages/modals.js';
import { type FormEntries, InputError, withErrorUnder } from './form-entries.js';
import { enteredTerms } from './shelf-form.js';

interface Submission extends FormEntries {
  episode: NamedEpisode;
  /** Set when the form is about the whole case: the other episodes that it had when the form was opened. */
  others: NamedEpisode[] | undefined;
}

function requireText({ entered }: Submission, id: string, most: number): string {
  if (entered(id) === '') throw new InputError(id, 'Write a few words here.');
  return clip(entered(id), most);
}

function chosen<Key extends string>({ entered }: Submission, id: string, choices: Record<Key, string>): Key | null {
  if (entered(id) !== '' && !Object.hasOwn(choices, entered(id))) throw new InputError(id, 'Choose one from the list.');
  return (entered(id) as Key) || null;
}

/** What submitting each form does. Close and Shelve silence alarms, so they return a reply with an Undo button. */
export const FORM_HANDLERS: Record<Form, (form: Submission) => Promise<Message> | Promise<void>> = {
  note: (form) => addNote(form.trx, form.actor, form.episode, requireText(form, 'note', LONGEST_NOTE)),
  close(form) {
    const { actor, episode, others } = form;
    const label = others ? `the case on ${assetOf(episode)}` : `episode ${episode.id}`;
    return closeCases(
      actor,
      [{ episodes: [episode, ...(others ?? [])], label }],
      requireText(form, 'reason', LONGEST_REASON),
    );
  },
  async shelve(form) {
    const { trx, routing, actor, episode, others } = form;
    const terms = { ...enteredTerms(form, ''), reason: requireText(form, 'reason', LONGEST_REASON) };
    const theCase = others && (await caseOf(trx, episode));
    const scope = theCase ? scopeOfMachine(episode, theCase.node_id) : scopeOfEpisode(episode);
    return shelveAll(trx, routing, actor, [scope], terms);
  },
  assign({ trx, routing, actor, episode, entered }) {
    if (!/^[UW][A-Z0-9]{1,20}$/.test(entered('owner'))) throw new InputError('owner', 'Choose a person.');
    return assign(trx, routing, actor, episode, entered('owner'));
  },
  later({ trx, actor, episode, entered }) {
    const until = withErrorUnder('date', () => requireCheckBackTime(Number(entered('date')) * SECOND, actor));
    return checkBackOn(trx, actor, episode, until, clip(entered('waiting_for'), LONGEST_REASON));
  },
  finding(form) {
    const outcome = chosen(form, 'outcome', OUTCOMES);
    if (outcome === null) throw new InputError('outcome', 'Choose an outcome.');
    return recordFinding(form.trx, form.actor, form.episode, {
      outcome,
      failure_mode: chosen(form, 'failure_mode', FAILURE_MODES),
      action: chosen(form, 'action', REPAIR_ACTIONS),
      notes: clip(form.entered('notes'), LONGEST_NOTE) || null,
    });
  },
  order_number({ trx, actor, episode, entered }) {
    if (!readWorkOrder(entered('number'), '')) throw new InputError('number', "Give the work order's number.");
    const order = readWorkOrder(entered('number'), entered('link'));
    if (!order) throw new InputError('link', 'Give a full https:// address, or none.');
    return recordWorkOrder(trx, actor.now, actor.user, episode, order);
  },
};

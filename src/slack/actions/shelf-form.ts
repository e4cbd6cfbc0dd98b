import { LONGEST_SHELF_MS, type ShelfTerms } from '../../episodes/shelving.js';
import { assetOf } from '../../insight/episode-words.js';
import { SECOND } from '../../runtime/clock.js';
import { byId, groupBy, unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { openEpisodes } from '../../store/episodes.js';
import { allNodes } from '../../store/nodes.js';
import type { Node } from '../../store/tables/results.table.js';
import { parseDuration } from '../../text/durations.js';
import { assetKey, compareNames, nameWithAsset } from '../../text/names.js';
import { scopeOfNames } from '../commands/shelf-scopes.js';
import { shelfTerms, shelveAll } from '../commands/shelve.js';
import type { Message } from '../messages/blocks.js';
import type { ButtonValue } from '../messages/buttons.js';
import { type SHELF_FORM, shelfForm } from '../messages/shelf-form.js';
import type { Click, ClickReply } from './click.js';
import { type FormEntries, InputError, withErrorUnder } from './form-entries.js';
import { openModal } from './open-modal.js';

const machineOf = ({ user_id: user, asset }: Node): string => assetKey({ user, asset });

export async function openShelfForm(click: Click, prefilled: ButtonValue<typeof SHELF_FORM>): Promise<ClickReply> {
  const { context, visitor } = click;
  await context.access.requireOperator(visitor);
  const all = await allNodes(context.db);
  if (all.length === 0) throw new UserError('No results are stored yet: see /aos status.');
  const troubled = new Set((await openEpisodes(context.db)).map(assetKey));
  const machines = [...groupBy(all, machineOf)]
    .map(([key, own]) => ({
      id: (own[0] as Node).id,
      label: `${assetOf(own[0] as Node)}${own[0]?.user_id ? ` (user ${own[0].user_id})` : ''}`,
      isChosen: own.some(({ id }) => prefilled.machines.includes(id)),
      isTroubled: troubled.has(key),
      own,
    }))
    .sort((a, b) => Number(b.isTroubled) - Number(a.isTroubled) || compareNames(a.label, b.label));
  const likeliestFirst = machines.toSorted((a, b) => Number(b.isChosen) - Number(a.isChosen)).flatMap(({ own }) => own);
  const nodes = [...groupBy(likeliestFirst, ({ name }) => name)].map(([label, own]) => ({
    id: (own[0] as Node).id,
    label,
    isChosen: own.some(({ id }) => prefilled.nodes.includes(id)),
  }));
  return openModal(click, shelfForm(machines, nodes, prefilled, visitor.channel));
}

/** Reads the start, duration and end inputs, which the episode's and the machines' shelve forms both have. */
export function enteredTerms({ entered, actor }: FormEntries, reason: string): ShelfTerms {
  const [start, end] = ['start', 'end'].map((id) => (entered(id) === '' ? undefined : Number(entered(id)) * SECOND));
  const duration = entered('duration');
  if (end !== undefined && duration !== '') throw new InputError('duration', 'Give a duration or an end, not both.');
  if (end === undefined && duration === '') throw new InputError('duration', 'Give a duration such as 4h, or an end.');
  const from = start ?? actor.now;
  const to = end ?? from + withErrorUnder('duration', () => parseDuration(duration, LONGEST_SHELF_MS));
  return withErrorUnder(end === undefined ? 'start' : 'end', () => shelfTerms({ from, to }, reason, actor));
}

export async function submitShelfForm(form: FormEntries): Promise<Message> {
  const { trx, routing, actor, entered } = form;
  const all = await allNodes(trx);
  const known = byId(all);
  const chosen = (id: string): Node[] =>
    entered(id)
      .split(',')
      .flatMap((value) => known.get(Number(value)) ?? []);
  const [machines, names] = [
    unique(chosen('machines').map(machineOf)),
    unique(chosen('nodes').map(({ name }) => name)),
  ];
  if (machines.length === 0) throw new InputError('machines', 'Choose a machine.');
  const onMachines = machines.map((machine) => all.filter((node) => machineOf(node) === machine));
  const unmatchedName = names.find((name) => !onMachines.flat().some((node) => node.name === name));
  const unmatchedMachine = onMachines.find((own) => names.length > 0 && !own.some(({ name }) => names.includes(name)));
  if (unmatchedName !== undefined) throw new InputError('nodes', `None of those machines has ${unmatchedName}.`);
  if (unmatchedMachine)
    throw new InputError('nodes', `${assetOf(unmatchedMachine[0] as Node)} has none of those nodes.`);
  const targets = onMachines.flatMap((own) =>
    names.length === 0
      ? { pattern: assetOf(own[0] as Node), nodes: own }
      : own.filter(({ name }) => names.includes(name)).map((node) => ({ pattern: nameWithAsset(node), nodes: [node] })),
  );
  const scope = scopeOfNames(
    targets.map((target) => ({ ...target, fit: 'phrase', isWholeAsset: () => names.length === 0 })),
  );
  return shelveAll(trx, routing, actor, [scope], enteredTerms(form, entered('reason')));
}

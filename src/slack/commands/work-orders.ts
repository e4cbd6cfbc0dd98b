import { requireEpisode } from '../../alarms/actions/episodes.js';
import { recordWorkOrder, requestWorkOrder, type WorkOrder } from '../../alarms/actions/repairs.js';
import { LONGEST_ORDER_NUMBER, readWorkOrder } from '../../alarms/actions/work-order-text.js';
import type { Case } from '../../cases/case.js';
import { isActive } from '../../episodes/episode.js';
import { oneLine } from '../../insight/episode-words.js';
import { leadOf } from '../../insight/with-node-status.js';
import { UserError } from '../../runtime/errors.js';
import { caseIdsOf, caseOf, casesWithWorkOrders } from '../../store/cases.js';
import { write } from '../../store/database.js';
import { episodesOfCases } from '../../store/episodes.js';
import { describePeriod } from '../../text/calendar.js';
import { clip } from '../../text/clip.js';
import { readDuration } from '../../text/durations.js';
import { plural } from '../../text/numbers.js';
import { readChange } from '../grammar/change.js';
import { AskInstead, Doubt } from '../grammar/doubt.js';
import { isCurrent } from '../grammar/numbers.js';
import { type Plant, plantFor } from '../grammar/plant.js';
import { quoted } from '../grammar/sentence.js';
import { containsWords } from '../grammar/topics.js';
import { type Message, say } from '../messages/blocks.js';
import { workOrderLine } from '../messages/repair.js';
import { caseList, casesAskedFor } from './case-entries.js';
import type { Command } from './command.js';
import { casesNamed, textAfterMachine } from './named-cases.js';
import { periodOf, questionHandler } from './questions.js';

/** The unambiguous forms that buttons use, to say that some words are an order's number, or are a request. */
const SURE_NUMBER = /^number “([^”]+)”(?: (\S+:\/\/\S+))?(?: replacing “([^”]+)”)?$/;
const SURE_REQUEST = /^request(?: “([^”]*)”)?$/;
/** An order's number, such as "4471", "WO-4471" or "WO 4471". */
const LIKE_A_NUMBER = /^(?:(?:number|no\.?|is|=) )?((?:[A-Z]{1,5} |[Ww]o )?\S*\d\S*?)\.?$/;
const HOLDS_A_NUMBER = /^\S*\d[^ ,:;]*|\bwo[- #]*\d[\w-]*/i;
const ASKS_FOR_STATUS =
  /^(status|state|show|info|details|progress|number)$|^(status|what|who|when|where|is|has)\b(?!.*\d)/i;
const ENDS_THE_ORDER = /^(cancel\b.*|close[d]?|done|completed?|finished|delete|remove|clear|none|no|undo)[.!]?$/i;
const DENIES = /^(not|no|never|don['’]?t|do not|already|was|raised|exists)\b\D*$/i;

type Meaning = { order: WorkOrder; replacing?: string } | { request: string };

function orderFrom(number: string, link: string): WorkOrder {
  const order = readWorkOrder(number, link);
  if (order) return order;
  throw new UserError(
    `Give the order's number, of ${LONGEST_ORDER_NUMBER} characters at most, and then any https:// link.`,
  );
}

/**
 * Decides whether the text is an order's number or a request, and asks if it could be either: a request cannot be
 * withdrawn once sent, and a number that is recorded by mistake prevents the request.
 */
function meaningOf(text: string, words: string, id: number, plant: Plant): Meaning {
  const [, sure, sureLink = '', replacing] = text.match(SURE_NUMBER) ?? [];
  if (sure) return { order: orderFrom(sure, sureLink), replacing };
  if (text === '' || SURE_REQUEST.test(text))
    return { request: text.match(SURE_REQUEST)?.[1] ?? (text === '' ? words : '') };
  if (ASKS_FOR_STATUS.test(text)) throw new AskInstead(`work orders episode ${id}`);
  if (ENDS_THE_ORDER.test(text))
    throw new Doubt(
      'A work order is closed or cancelled in your maintenance system, so nothing was changed. /aos finding says how it turned out.',
    );
  const [, body = text, link = ''] = text.match(/^(.+) (\S+:\/\/\S+)$/) ?? [];
  const number = body.match(LIKE_A_NUMBER)?.[1];
  const other = plant.episodes.get(Number(body.match(/^(?:and |& )?#?(\d+)\b/)?.[1]));
  const isEpisode = other !== undefined && isCurrent(other) && link === '';
  const isName = link === '' && plant.index.placeCalled(body).length > 0;
  if (number && !isEpisode && !isName && readDuration(number) === null && !/^\d+(am|pm)$|^\d+\/\d+$/i.test(number))
    return { order: orderFrom(number, link) };
  const maybe = body.includes(' ') ? body.match(HOLDS_A_NUMBER)?.[0] : body;
  if (/^(and|&) /.test(text)) throw new Doubt('Request one work order at a time. Nothing was changed.');
  if (DENIES.test(text)) {
    const request = { label: 'Request a work order', args: `episode ${id} request ${quoted(words)}` };
    throw new Doubt(`"${clip(text, 60)}" does not read as a request, so nothing was sent.`, [request]);
  }
  if (maybe === undefined) return { request: words };
  throw new Doubt(`Is "${clip(maybe, 60)}" the order's number? Nothing was changed.`, [
    { label: 'Yes, put it on the card', args: `episode ${id} number ${quoted(maybe)} ${link}` },
    {
      label: 'No, request a work order',
      args: `episode ${id} request ${quoted(isEpisode && !body.includes(' ') ? '' : words)}`,
    },
  ]);
}

function requireNoOtherNumber(
  theCase: Case | undefined,
  id: number,
  { number, link }: WorkOrder,
  replacing?: string,
): void {
  const old = theCase?.order_number;
  if (!old || old === number || quoted(old) === quoted(replacing ?? '')) return;
  throw new Doubt(`That case has work order ${old} already, so nothing was changed.`, [
    {
      label: `Replace it with ${number}`,
      args: `episode ${id} number ${quoted(number)} ${link ?? ''} replacing ${quoted(old)}`,
    },
  ]);
}

export const workOrder: Command = {
  name: 'workorder',
  aliases: ['work order', 'work-order'],
  phrasings: /((raise|create|request|make|new|add|need|open an?)( an?| the)?( new)? )?(work[ -]?order|wo)/,
  usage: 'NUMBER|MACHINE [WORDS|ORDER [link]]',
  summary: "Request a work order for a case, or put an order's number on its card",
  access: 'change',
  run: (context, args) =>
    write(context.db, async (db) => {
      const [inquiry, example] = [{ ...context, db }, '/aos workorder Pump B replace the seal'];
      if (/^(status\b.*|list|all|.*\?)?$/i.test(args) && !args.includes('://'))
        throw new AskInstead(`work orders ${args}`);
      const plant = await plantFor(db, args);
      const change = readChange(args, plant, {
        numbers: 'episodes',
        parts: {},
        takesOne: true,
        text: 'request',
        example,
      });
      const cases = await casesNamed(inquiry, change, example);
      if (change.targets.length > 1) throw new Doubt('Request one work order at a time. Nothing was changed.');
      const [typed] = cases[0].episodes;
      // Any episode's number names its case. If that episode has ended, the order is for the case's worst active one.
      const active = (await episodesOfCases(db, caseIdsOf([typed]))).filter(isActive);
      const episode = isActive(typed) || active.length === 0 ? typed : await leadOf(inquiry, active);
      const answer = async (first: string, note: string = ''): Promise<Message> =>
        say(
          first,
          `${oneLine(episode)} · episode ${episode.id}`,
          workOrderLine(await caseOf(db, await requireEpisode(db, episode.id)), context),
          note,
        );
      const meaning = meaningOf(change.text, textAfterMachine(change, cases), episode.id, plant);
      if ('order' in meaning) {
        requireNoOtherNumber(await caseOf(db, episode), episode.id, meaning.order, meaning.replacing);
        await recordWorkOrder(db, context.now, context.user, episode, meaning.order);
        return answer('It is on the card.');
      }
      const { request } = meaning;
      if (await requestWorkOrder(db, context, episode, request || undefined))
        return answer('The request is on its way.', request && `It asks for: ${request}`);
      const unsent = request && 'To add your words to the case, use /aos note.';
      return answer('A work order was already requested or recorded, so nothing more was sent.', unsent);
    }),
};

export const workOrders: Command = {
  name: 'work orders',
  yieldsToNames: true,
  phrasings: /work[ -]?orders/,
  usage: '[name] [period]',
  summary: 'The open work orders. With a name or a period, the earlier ones too',
  access: 'read',
  run: questionHandler(
    async (context, asked) => {
      const period = await periodOf(context, asked);
      const isOpenOnly = containsWords(asked.rest, /open/) || !(period || asked.selection);
      const cases = casesAskedFor(await casesWithWorkOrders(context.db, isOpenOnly, period), asked);
      const note = [
        period && `For cases that were open at some time from ${describePeriod(period, context)}.`,
        'The bot cannot see your maintenance system: it counts an order as open until its case has a finding, other than not yet fixed, or is over.',
      ];
      const count = plural(cases.length, isOpenOnly ? 'open work order' : 'work order');
      return caseList(context, asked, cases, count, note.filter(Boolean).join(' '));
    },
    { isNumberFirst: true },
  ),
};

import { header } from '../messages/blocks.js';
import { ack, unack } from './acknowledge.js';
import { assets, name } from './assets.js';
import type { Command } from './command.js';
import { digest, digestAt, digestOff } from './digest.js';
import { dismiss } from './dismiss.js';
import { episode, flood } from './episode.js';
import { close, note } from './episode-actions.js';
import { alerts, predictions } from './episode-lists.js';
import { chart, exportCsv } from './files.js';
import { finding, findings } from './findings.js';
import { helpDetails, helpOverview } from './help-text.js';
import { later } from './later.js';
import { log } from './log.js';
import { node, nodes } from './node.js';
import { assign, mine, take } from './owners.js';
import { priorities, priority } from './priority.js';
import { accuracy, report } from './reviews.js';
import { running } from './running.js';
import { shelve } from './shelve.js';
import { shift, shiftEnd, shiftTake } from './shift.js';
import { status } from './status.js';
import { subscribe, subscriptions, unsubscribe } from './subscriptions.js';
import { shelved, unshelve } from './unshelve.js';
import { why } from './why.js';
import { workOrder, workOrders } from './work-orders.js';

export const help: Command = {
  name: 'help',
  aliases: ['?'],
  usage: '',
  summary: 'This list',
  access: 'read',
  async run({ pageSize }, args) {
    const isInTerminal = pageSize !== undefined;
    const wantsDetails = args.trim() !== '';
    return {
      text: 'What /aos can do',
      blocks: [
        header('What /aos can do'),
        ...(wantsDetails ? [] : helpOverview(GROUPS)),
        ...(wantsDetails || isInTerminal ? helpDetails(GROUPS) : []),
      ],
      data: { commands: COMMANDS.map(({ name, usage, summary }) => ({ name, usage, summary })) },
    };
  },
};

const GROUPS: Record<string, Command[]> = {
  Look: [assets, node, nodes, alerts, predictions, episode, why, flood, chart, status],
  Act: [ack, unack, shelve, unshelve, shelved, note, close, dismiss],
  Repair: [mine, take, assign, later, workOrder, workOrders, finding, findings],
  Describe: [name, priority, priorities, running],
  Route: [subscribe, unsubscribe, subscriptions, shift, shiftTake, shiftEnd, digest, digestAt, digestOff],
  Review: [log, accuracy, report, exportCsv, help],
};

/** These commands interpret a question mark themselves: it may be part of their free text, or make them a question. */
export const READ_QUESTION_MARKS: Command[] = [ack, shelve, note, close, later, workOrder, finding, priority];

export const COMMANDS: Command[] = Object.values(GROUPS).flat();

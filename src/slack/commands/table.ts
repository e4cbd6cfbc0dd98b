import { closest, distance } from 'fastest-levenshtein';
import { UserError } from '../../runtime/errors.js';
import { clip } from '../../text/clip.js';
import { bold, code, header, type Line, paragraph } from '../messages/blocks.js';
import type { Command } from './command.js';
import { wordsIn } from './command-text.js';
import { digest, digestAt, digestOff } from './digest.js';
import { dismiss } from './dismiss.js';
import { episode, flood } from './episode.js';
import { close, note } from './episode-actions.js';
import { alerts, predictions } from './episode-lists.js';
import { chart, exportCsv } from './files.js';
import { log } from './log.js';
import { node, nodes } from './node.js';
import { accuracy, report } from './reviews.js';
import { subscribe, subscriptions, unsubscribe } from './routing.js';
import { shelve, shelved, unshelve } from './shelving.js';
import { status } from './status.js';

export const help: Command = {
  name: 'help',
  usage: '',
  summary: 'This list',
  access: 'read',
  async run() {
    const line = ({ name, usage, summary }: Command): Line => [code(`/aos ${name} ${usage}`.trim()), ` ${summary}`];
    return {
      text: 'What /aos can do',
      blocks: [
        header('What /aos can do'),
        ...Object.entries(GROUPS).map(([title, commands]) => paragraph(bold(title), ...commands.map(line))),
        paragraph(
          bold('Good to know'),
          'A name is a node or an asset, in whole or in part. A period or duration is like 30m, 6h or 7d.',
          'Cards have buttons to acknowledge, chart, shelve, add a note and close. What nobody acknowledges gets reminders, then escalation.',
          'A flood of episodes becomes one flood card, and a chattering alert keeps one card. A watchdog says when data stops.',
          "The app's Home tab shows the plant at a glance. Your admin may limit access to some operators and channels.",
        ),
      ],
      data: { commands: COMMANDS.map(({ name, usage, summary }) => ({ name, usage, summary })) },
    };
  },
};

const GROUPS: Record<string, Command[]> = {
  Look: [node, nodes, alerts, predictions, episode, flood, chart, status],
  Act: [shelve, unshelve, shelved, note, close, dismiss],
  Route: [subscribe, unsubscribe, subscriptions, digest, digestAt, digestOff],
  Review: [log, accuracy, report, exportCsv, help],
};

export const COMMANDS: Command[] = Object.values(GROUPS).flat();

/** `text` has been through cleanCommandText. */
export function findCommand(text: string): { command: Command; args: string } {
  const words = wordsIn(text);
  if (words.length === 0) return { command: help, args: '' };
  for (const length of [2, 1]) {
    const command = COMMANDS.find(({ name }) => name === words.slice(0, length).join(' ').toLowerCase());
    if (command) return { command, args: words.slice(length).join(' ') };
  }
  const typed = clip(words[0] ?? '', 40);
  const nearest = closest(
    typed.toLowerCase(),
    COMMANDS.map(({ name }) => name),
  );
  const hint =
    distance(typed.toLowerCase(), nearest) <= 2
      ? `Did you mean /aos ${nearest}?`
      : `For a node, write /aos node ${clip(text, 60)}.`;
  throw new UserError(`"${typed}" is not a command. ${hint} /aos help lists them all.`);
}

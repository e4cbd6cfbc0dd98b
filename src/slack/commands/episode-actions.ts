import { addNote, closeByHand, requireEpisode } from '../../alarms/actions.js';
import { oneLine } from '../../insight/episode-words.js';
import { readEpisode } from '../../insight/readings.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { say } from '../messages/blocks.js';
import type { Answer, Command, InSlack } from './command.js';
import { readNumberOf, wordsIn } from './command-text.js';

async function actOnEpisode(context: InSlack, args: string, action: typeof addNote, example: string): Promise<Answer> {
  const [number, ...words] = wordsIn(args);
  const id = readNumberOf('episode', number);
  if (words.length === 0) throw new UserError(`Add a few words, as in: ${example}`);
  const episode = await write(context.db, async (trx) => {
    await action(trx, context, await requireEpisode(trx, id), words.join(' '));
    return readEpisode({ ...context, db: trx }, await requireEpisode(trx, id));
  });
  // A mistyped number is another episode, so the answer says which one it was.
  return say(`Done. It is recorded on episode ${id}.`, oneLine(episode));
}

export const note: Command = {
  name: 'note',
  usage: 'NUMBER TEXT',
  summary: 'Add a note to an episode',
  access: 'change',
  run: (context, args) => actOnEpisode(context, args, addNote, '/aos note 12 work order 4471'),
};

export const close: Command = {
  name: 'close',
  usage: 'NUMBER REASON',
  summary: 'Close an episode by hand',
  access: 'change',
  run: (context, args) => actOnEpisode(context, args, closeByHand, '/aos close 12 model retired'),
};

import { dismissNodes } from '../../alarms/watch-nodes.js';
import { dismissSources } from '../../alarms/watch-sources.js';
import { isMissing, isMissingNode } from '../../episodes/freshness.js';
import { nodeName, sourceName } from '../../insight/notice-words.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { logEvents } from '../../store/events.js';
import { silentNodes } from '../../store/silent-nodes.js';
import { allSources } from '../../store/sources.js';
import { listSome } from '../../text/clip.js';
import { matchNarrowly, type Named, nameWithAsset } from '../../text/names.js';
import { say } from '../messages/blocks.js';
import type { Command } from './command.js';
import { readTagged, unquote, wordsIn } from './command-text.js';

/** A button names one by `tag` and its ID, or all those on a notice. A person types a name, which must fit no other better. */
function chosen<Quiet extends Named & { id: number; notice_id: number | null }>(
  typed: string,
  tag: string,
  silent: Quiet[],
  others: Named[],
): Quiet[] {
  const [first = '', count = ''] = wordsIn(typed);
  const noticeId = readTagged('notice', first);
  if (noticeId !== undefined) {
    const listed = silent.filter(({ notice_id }) => notice_id === noticeId);
    // "All" must not take in one that fell silent after the button was drawn.
    if (listed.length > 0 && listed.length !== readTagged('of', count)) {
      throw new UserError('That button is out of date: what is silent has changed, so nothing was dismissed.');
    }
    return listed;
  }
  if (/^(source|id):\d+$/.test(first)) return silent.filter(({ id }) => id === readTagged(tag, first));
  const named = new Set(matchNarrowly(typed, [...silent, ...others]).nodes);
  return silent.filter((one) => named.has(one));
}

export const dismiss: Command = {
  name: 'dismiss',
  usage: 'ASSET|NODE',
  summary: 'Stop warning about a silent source or node that is retired',
  access: 'change',
  run: ({ db, now, user }, args) =>
    write(db, async (trx) => {
      const all = (await allSources(trx)).map((source) => ({ ...source, name: source.configuration_id }));
      const [silent, reporting] = [all.filter(isMissing), all.filter((source) => !isMissing(source))];
      const valueless = (await silentNodes(trx)).filter(isMissingNode);
      const sources = chosen(unquote(args), 'source', silent, reporting);
      const nodes = sources.length > 0 ? [] : chosen(unquote(args), 'id', valueless, reporting);
      if (sources.length + nodes.length === 0) {
        const names = [...silent.map(sourceName), ...valueless.map(nodeName)];
        const others = names.length > 0 ? `These are silent: ${listSome(names, 10)}.` : 'No source is silent.';
        throw new UserError(`That is not a silent source or node, so nothing was changed. ${others}`);
      }
      await dismissSources(trx, now, sources);
      await dismissNodes(trx, now, nodes);
      const detail = sources.length > 0 ? 'a silent source, as retired' : 'a node with no values, as removed';
      const subjects = [...sources.map(({ asset }) => asset), ...nodes.map(nameWithAsset)];
      await logEvents(
        trx,
        { at: now, action: 'dismissed', user, detail },
        subjects.map((pattern) => ({ pattern, fit: 'phrase' })),
      );
      return say(
        `Dismissed ${listSome([...sources.map(sourceName), ...nodes.map(nodeName)], 10)}.`,
        'It is watched again if it reports again. Open cards that only it has reported stay until someone closes them.',
      );
    }),
};

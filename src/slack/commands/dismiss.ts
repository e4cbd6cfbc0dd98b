import { isMissingNode, isMissingSource } from '../../episodes/freshness.js';
import { nodeName, sourceName } from '../../insight/notice-words.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { logEvents } from '../../store/events.js';
import { silentNodes } from '../../store/silent-nodes.js';
import { allSources } from '../../store/sources.js';
import { listSome } from '../../text/clip.js';
import { NameIndex } from '../../text/name-index.js';
import { nameWithAsset } from '../../text/names.js';
import { dismissNodes } from '../../watchdog/nodes.js';
import { dismissSources } from '../../watchdog/sources.js';
import { tryChange } from '../grammar/change.js';
import type { NamedWithId } from '../grammar/plant.js';
import { say } from '../messages/blocks.js';
import type { Command } from './command.js';
import { readTagged, wordsIn } from './command-text.js';

type Dismissable = NamedWithId & { notice_id: number | null };

const EXAMPLE = '/aos dismiss Pump B';

/** What a button's command names: one source or node as "TAG:ID", or all on a notice as "notice:ID of:COUNT". */
function chosenByButton<Item extends Dismissable>(args: string, tag: string, silent: Item[]): Item[] {
  const [first = '', count = ''] = wordsIn(args);
  const noticeId = readTagged('notice', first);
  if (noticeId === undefined) return silent.filter(({ id }) => id === readTagged(tag, first));
  const listed = silent.filter(({ notice_id }) => notice_id === noticeId);
  // A button for all of them must not dismiss a source or node that fell silent after the button was drawn.
  if (listed.length > 0 && listed.length !== readTagged('of', count)) {
    throw new UserError('That button is out of date: what is silent has changed, so nothing was dismissed.');
  }
  return listed;
}

/**
 * The silent sources and nodes that the names mean, preferring a source to its nodes. Empty if any name best matches a
 * source that is still reporting.
 */
function chosenByName(
  args: string,
  sources: Dismissable[],
  nodes: Dismissable[],
  reporting: Dismissable[],
): Set<Dismissable> {
  const plant = { index: new NameIndex([...sources, ...nodes, ...reporting]), episodes: new Map() };
  const { targets, doubt } = tryChange(args, plant, { numbers: 'names', parts: {}, example: EXAMPLE });
  if (doubt && (doubt.options.length > 0 || targets.length > 0)) throw doubt;
  const meant = targets.map((target) =>
    [sources, nodes].map((kind) => kind.filter((one) => target.nodes.includes(one))).find(({ length }) => length > 0),
  );
  return new Set(meant.includes(undefined) ? [] : (meant.flat() as Dismissable[]));
}

export const dismiss: Command = {
  name: 'dismiss',
  usage: 'ASSET|NODE',
  summary: 'Stop warning about a silent source or node that is retired',
  access: 'change',
  run: ({ db, now, user }, args) =>
    write(db, async (trx) => {
      const all = (await allSources(trx)).map((source) => ({ ...source, name: source.configuration_id }));
      const [silent, reporting] = [all.filter(isMissingSource), all.filter((source) => !isMissingSource(source))];
      const valueless = (await silentNodes(trx)).filter(isMissingNode);
      const meant = /^(notice|source|id):\d/.test(args) ? undefined : chosenByName(args, silent, valueless, reporting);
      const sources = meant ? silent.filter((one) => meant.has(one)) : chosenByButton(args, 'source', silent);
      const nodes = meant
        ? valueless.filter((one) => meant.has(one))
        : sources.length > 0
          ? []
          : chosenByButton(args, 'id', valueless);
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

import { isMissing } from '../../episodes/freshness.js';
import { reviseSilenceNotice } from '../../notify/watchdog.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { logEvents } from '../../store/events.js';
import { openNotices } from '../../store/notices.js';
import { updateRow } from '../../store/rows.js';
import { allSources } from '../../store/sources.js';
import type { Source } from '../../store/tables/results.table.js';
import { listSome } from '../../text/clip.js';
import { matchNames } from '../../text/names.js';
import { say } from '../messages/blocks.js';
import { sourceName } from '../messages/notices.js';
import type { Command } from './command.js';
import { readTagged, unquote, wordsIn } from './command-text.js';

function sourcesNamed(name: string, silent: Source[]): Source[] {
  const [tag = '', count = ''] = wordsIn(name);
  const [sourceId, noticeId] = [readTagged('source', tag), readTagged('notice', tag)];
  if (sourceId !== undefined) return silent.filter(({ id }) => id === sourceId);
  if (noticeId !== undefined) {
    const listed = silent.filter(({ notice_id }) => notice_id === noticeId);
    // "All" must not take in a source that fell silent after the button was drawn.
    if (listed.length > 0 && listed.length !== readTagged('of', count)) {
      throw new UserError('That button is out of date: the silent sources have changed, so nothing was dismissed.');
    }
    return listed;
  }
  return matchNames(
    name,
    silent.map((source) => ({ ...source, name: source.configuration_id })),
  ).nodes;
}

export const dismiss: Command = {
  name: 'dismiss',
  usage: 'ASSET',
  summary: 'Stop warning about a silent source that is retired',
  access: 'change',
  run: ({ db, now, user }, args) =>
    write(db, async (trx) => {
      const silent = (await allSources(trx)).filter(isMissing);
      const retired = sourcesNamed(unquote(args), silent);
      if (retired.length === 0) {
        const others =
          silent.length > 0 ? `These are silent: ${listSome(silent.map(sourceName), 10)}.` : 'No source is silent.';
        throw new UserError(`That is not a silent source, so nothing was changed. ${others}`);
      }
      for (const { id } of retired) await updateRow(trx, 'sources', id, { dismissed_at: now });
      for (const notice of await openNotices(trx, 'silence')) {
        if (retired.some(({ notice_id }) => notice_id === notice.id)) await reviseSilenceNotice(trx, now, notice, []);
      }
      await logEvents(
        trx,
        { at: now, action: 'dismissed', user, detail: 'a silent source, as retired' },
        retired.map(({ asset }) => ({ pattern: asset, fit: 'phrase' })),
      );
      return say(
        `Dismissed ${listSome(retired.map(sourceName), 10)}.`,
        'It is watched again if it reports again. Its open cards stay until someone closes them.',
      );
    }),
};

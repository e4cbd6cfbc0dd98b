import type { Message, SlackStandIn } from '../../src/demo/slack/stand-in.js';
import type { Database } from './databases.js';
import type { Evidence, Words } from './evidence.js';
import type { Breach } from './findings.js';
import { readPost } from './read-cards.js';

/**
 * Three losses and two duplicates that are caused on purpose after a run, each with the breach that the oracle must
 * then report.
 */
export const PLANTED: [string, Breach][] = [
  ['a lost result', 'results lost'],
  ['a lost card', 'episodes untold'],
  ['a lost acknowledgement', 'acknowledgements lost'],
  ['a doubled card, since deleted', 'cards doubled'],
  ['a doubled short post, since deleted', 'episodes told twice'],
];

/** Causes each entry of PLANTED in the real database and channels, so that the code that reads them is tested too. */
export async function plantHarm(slack: SlackStandIn, database: Database, { clicks }: Evidence): Promise<void> {
  await database.query(
    `delete from calculations where (node_id, evaluation_id) in
      (select node_id, evaluation_id from calculations order by evaluation_id limit 1) returning node_id`,
  );
  const { user } = clicks.find(({ isConfirmed }) => isConfirmed) ?? {};
  // Clear `unanswered_since` too, or the bot would page the episode again and the oracle would blame it for that.
  await database.query(
    `update episodes set acked_at = null, acked_by = null, unanswered_since = null
      where acked_by = '${user}' returning id`,
  );

  const posts = slack.allMessages().filter(({ threadTs }) => threadTs === undefined);
  const inForm = (form: Words['form']): Message[] => posts.filter((post) => readPost(post)?.form === form);
  // In a channel with a flood, the case might still be shown there.
  const lost = inForm('card').find((card) => inForm('flood').every(({ channel }) => channel !== card.channel));
  for (const doubled of [inForm('card').find((card) => card !== lost), inForm('short post')[0]]) {
    if (!doubled) continue;
    const { channel, text, blocks } = doubled;
    slack.deleteMessage(channel, slack.store.post({ channel, text, blocks }).ts);
  }
  if (lost) slack.deleteMessage(lost.channel, lost.ts);
}

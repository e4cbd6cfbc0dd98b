import type { Message, SlackStandIn } from '../../src/demo/slack/stand-in.js';
import type { Database } from './databases.js';
import type { Breach } from './oracle.js';
import { readCard } from './read-cards.js';

export const PLANTED: [string, Breach][] = [
  ['a lost result', 'results lost'],
  ['a lost card', 'episodes unannounced'],
  ['a lost acknowledgement', 'acknowledgements lost'],
  ['a doubled card, since deleted', 'cards doubled'],
];

/** Does the harm in PLANTED to the real database and channels, so that the readers are tested with the oracle. */
export async function plantHarm(slack: SlackStandIn, database: Database): Promise<void> {
  await database.query(
    `delete from calculations where (node_id, evaluation_id) in
      (select node_id, evaluation_id from calculations order by evaluation_id limit 1) returning node_id`,
  );
  const cards = slack.allMessages().filter((message) => message.threadTs === undefined && readCard(message));
  const isAcknowledged = (card: Message): boolean => readCard(card)?.acknowledgedBy !== null;
  const acknowledged = cards.find(isAcknowledged);
  // One that nobody acknowledged is lost first, so that its loss cannot pass for the lost acknowledgement.
  const [lost, doubled] = cards
    .filter((card) => card !== acknowledged)
    .sort((a, b) => Number(isAcknowledged(a)) - Number(isAcknowledged(b)));
  if (lost) slack.deleteMessage(lost.channel, lost.ts);
  if (doubled) {
    const { channel, text, blocks } = doubled;
    slack.deleteMessage(channel, slack.store.post({ channel, text, blocks }).ts);
  }
  if (acknowledged) {
    const blocks = acknowledged.blocks.filter((block) => !JSON.stringify(block).includes('Acknowledged by'));
    slack.store.edit(acknowledged, { text: acknowledged.text, blocks });
  }
}

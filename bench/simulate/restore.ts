import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { textOf } from '../../src/demo/slack/read-blocks.js';
import type { Message } from '../../src/demo/slack/stand-in.js';
import type { Scene } from './scene.js';
import type { Stage } from './stage.js';

/** Restores a backup under a card that is already posted, so that its number goes to another alert, and clicks it. */
export async function clickAfterRestore(stage: Stage, scene: Scene): Promise<void> {
  const backup = join(stage.folder, 'backup.sqlite');
  const cardOf = (node: string): Message | undefined =>
    stage.slack.messages('C0ALERTS').find((message) => textOf(message).startsWith(`🔴 Alert · ${node}`));
  const alertOn = async (node: string): Promise<void> => {
    const manifest = {
      external_asset_id: 'Spare',
      timestamp_evaluation_end: stage.clock.time,
      mofn_alerts: [{ node }],
    };
    stage.api.generate = (from, to) => (from <= stage.clock.time && stage.clock.time <= to ? [manifest] : []);
    await stage.start();
    await stage.deliver(4);
  };
  await stage.stop();
  copyFileSync(stage.database, backup);
  await alertOn('Lost');
  await stage.stop();
  copyFileSync(backup, stage.database);
  await alertOn('Found');
  const [lost, found] = [cardOf('Lost'), cardOf('Found')];
  if (!lost || !found) return;
  await stage.slack.click(lost, 'Acknowledge');
  await stage.finishWork();
  await stage.deliver(2);
  if (textOf(found).includes('Acknowledged by')) scene.report(3, 'an old button acknowledged another episode', '');
}

import { buttonsOf, textOf } from '../../src/demo/slack/read-blocks.js';
import type { Reply } from '../../src/demo/slack/stand-in.js';
import { EPOCH, type Happening, type HappeningOf, MINUTE, NAME_SUFFIX, SECOND } from './plant.js';
import type { Scene } from './scene.js';
import { type Card, wordsOf } from './screen.js';
import type { Stage } from './stage.js';

const CREW_CHANNEL = 'C0PUMPS';
const OPERATOR = 'U0OPERATOR';

export async function ask(stage: Stage, text: string, channel?: string): Promise<Reply> {
  const reply = await (await stage.slack.command(text, { channel })).firstReply();
  await stage.finishWork();
  return reply;
}

async function acknowledge(stage: Stage, scene: Scene, card: Card): Promise<void> {
  const shown = card.message ?? (await ask(stage, `episode ${card.number}`));
  if (!buttonsOf(shown).some(({ label }) => label === 'Acknowledge')) return;
  await stage.slack.click(shown, 'Acknowledge', { user: OPERATOR });
  await stage.finishWork();
  const worstShare = Math.max(card.share, scene.acknowledged.get(card.number)?.worstShare ?? 0);
  scene.acknowledged.set(card.number, { at: scene.now, user: OPERATOR, worstShare });
}

async function shelve(stage: Stage, scene: Scene, asset: string, until: number): Promise<void> {
  // It ends just before a sync, whatever seconds this turn has taken.
  const seconds = (until - stage.now) / SECOND - 1;
  if (seconds < 60) return;
  const answer = textOf(await ask(stage, `shelve ${asset} ${seconds}s overhaul`));
  if (!answer.startsWith('Shelved')) return;
  scene.shelves.push({ asset, at: scene.now, until });
  const listed = answer.slice(answer.indexOf('\n')).match(/Pump [\d-]+/g) ?? [];
  if (listed.length === 0 || listed.some((name) => name !== asset)) scene.report(6, 'a shelf misstated', answer);
}

/** It begins a minute early, so that the sync at `from` is under it whatever a clock's error. */
async function planShelf(
  stage: Stage,
  scene: Scene,
  { asset, from, until }: HappeningOf<'plan a shelf'>,
): Promise<void> {
  if (from - MINUTE <= stage.now + SECOND) return;
  const start = new Date(EPOCH + from - MINUTE).toISOString().slice(0, 16).replace('T', ' ');
  const answer = await ask(
    stage,
    `shelve ${asset} from ${start} for ${(until - from + MINUTE) / SECOND - 1}s overhaul`,
  );
  if (textOf(answer).startsWith('Planned')) scene.shelves.push({ asset, at: from, until });
}

async function dismiss(stage: Stage, scene: Scene): Promise<void> {
  for (const notice of stage.slack.messages('C0ALERTS').filter((message) => textOf(message).startsWith('⚠️'))) {
    const shown = { ...notice };
    const labels = buttonsOf(shown).map(({ label }) => label);
    for (const [index, label] of labels.entries()) {
      if (!label.startsWith('Dismiss')) continue;
      await stage.slack.click(shown, label, { nth: labels.slice(0, index).filter((other) => other === label).length });
      await stage.finishWork();
    }
    for (const [, name = ''] of wordsOf(shown).matchAll(/^(.+): no (?:results|value)/gm)) {
      const source = scene.plant.sources.find(({ asset, model }) => name === `${asset} (${model})`);
      scene.dismissed.set(source ?? name, (source && scene.record.of(source).at(-1)?.evaluation.at) ?? 0);
    }
  }
}

/** Does what a person would, by the buttons and commands that they have. */
export async function act(stage: Stage, scene: Scene, happening: Happening): Promise<void> {
  const cards = [...scene.view.cards.values()].filter((card) => 'asset' in happening && card.asset === happening.asset);
  switch (happening.kind) {
    case 'acknowledge':
      for (const card of cards.filter(({ isAcknowledged }) => !isAcknowledged).slice(-20)) {
        await acknowledge(stage, scene, card);
      }
      return;
    case 'close':
      for (const { number, rule } of cards.filter(({ isActive }) => isActive)) {
        await ask(stage, `close ${number} not wanted`);
        scene.record.close(happening.asset, rule);
      }
      return;
    case 'shelve':
      return shelve(stage, scene, happening.asset, happening.until);
    case 'plan a shelf':
      return planShelf(stage, scene, happening);
    case 'prioritise':
      if (textOf(await ask(stage, `priority ${happening.asset} ${happening.priority}`)).includes(' is now '))
        scene.priorities.set(happening.asset, happening.priority);
      return;
    case 'name':
      await ask(stage, `name ${happening.asset} as ${happening.asset}${NAME_SUFFIX}`);
      return;
    case 'dismiss':
      return dismiss(stage, scene);
    case 'subscribe': {
      const { asset, escalate, least } = happening;
      const text = `subscribe ${asset}${least ? ` priority ${least}` : ''} escalate <@${escalate}>`;
      if (textOf(await ask(stage, text, CREW_CHANNEL)).startsWith('Subscribed'))
        scene.subscriptions.set(asset, { escalate, least: least ?? 'low' });
      return;
    }
    case 'channel refuses':
      scene.refusedSince = scene.now;
      stage.slack.chooseFault = (method, { channel }) =>
        method.startsWith('chat.') && channel === CREW_CHANNEL ? { kind: 'error', error: 'a_new_refusal' } : undefined;
  }
}

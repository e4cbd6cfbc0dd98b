import { buttonsOf, textOf } from '../../src/demo/slack/read-blocks.js';
import type { Reply } from '../../src/demo/slack/stand-in.js';
import {
  CREW_CHANNEL,
  covers,
  EPOCH,
  type Happening,
  type HappeningOf,
  happeningsOf,
  MAIN_CHANNEL,
  MINUTE,
  NAME_SUFFIX,
  SECOND,
} from './plant.js';
import type { Scene } from './scene.js';
import type { Shown } from './screen.js';
import type { Stage } from './stage.js';
import { hasButton, wordsOf } from './words.js';

const OPERATOR = 'U0OPERATOR';

export async function ask(stage: Stage, text: string, channel?: string): Promise<Reply> {
  const reply = await (await stage.slack.command(text, { channel })).firstReply();
  await stage.finishWork();
  return reply;
}

async function click(stage: Stage, scene: Scene, shown: Shown, seenAt: number): Promise<void> {
  await stage.slack.click(shown.message, /^Acknowledge/, { user: OPERATOR });
  await stage.finishWork();
  scene.clicks.push({ shown, seenAt });
}

/** Answers the machine's newest message, and then any older one that shows something more. */
async function acknowledge(stage: Stage, scene: Scene, asset: string): Promise<void> {
  const waiting = new Set(scene.episodesOf(asset).flatMap((one) => (one.isAcknowledged ? [] : one.number)));
  if (waiting.size === 0) return;
  for (const shown of scene.view.messages.filter(({ canAcknowledge }) => canAcknowledge).reverse()) {
    if (!shown.numbers.some((number) => waiting.has(number))) continue;
    await click(stage, scene, shown, scene.now);
    for (const number of shown.numbers) waiting.delete(number);
  }
}

async function clickOldPost(stage: Stage, scene: Scene, asset: string): Promise<void> {
  const post = scene.posts.filter((one) => one.asset === asset && one.canAcknowledge && one.kind !== 'notice').at(-2);
  const shown = scene.posts.filter((one) => one.message === post?.message).flatMap(({ numbers }) => numbers);
  if (post) await click(stage, scene, { ...post, numbers: shown }, post.at);
}

/** From the episode's own card, or from the list where its card has several. */
async function shelveRule(
  stage: Stage,
  scene: Scene,
  { asset, rule, until }: HappeningOf<'shelve a rule'>,
): Promise<void> {
  const episode = scene.episodesOf(asset, rule).find(({ isActive }) => isActive);
  const seconds = (until - stage.now) / SECOND - 1;
  if (!episode || seconds < 60) return;
  const own = scene.view.messages.find(
    ({ kind, numbers }) => kind === 'card' && String(numbers) === String(episode.number),
  );
  const card = own?.message ?? (await ask(stage, `episode ${episode.number}`));
  if (!hasButton(card, 'Shelve')) return;
  await stage.slack.click(card, 'Shelve', { user: OPERATOR });
  await stage.finishWork();
  const form = stage.slack.modal(OPERATOR);
  if (!form) return;
  await stage.slack.submit(form, { duration: `${seconds}s`, reason: 'a known fault' });
  await stage.finishWork();
  scene.shelves.push({ asset, rule, at: scene.now, until });
}

async function shelve(stage: Stage, scene: Scene, asset: string, until: number): Promise<void> {
  // The shelf ends one second before a sync, however many seconds this turn has taken.
  const seconds = (until - stage.now) / SECOND - 1;
  if (seconds < 60) return;
  const answer = textOf(await ask(stage, `shelve ${asset} ${seconds}s overhaul`));
  if (!answer.startsWith('Shelved')) return;
  scene.shelves.push({ asset, at: scene.now, until });
  const listed = answer.slice(answer.indexOf('\n')).match(/Pump [\d-]+/g) ?? [];
  if (listed.length === 0 || listed.some((name) => name !== asset)) scene.report(6, 'a shelf misstated', answer);
}

/** The shelf begins a minute early, so that it covers the sync at `from` in spite of a small clock error. */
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
  for (const notice of stage.slack.messages(MAIN_CHANNEL).filter((message) => textOf(message).startsWith('⚠️'))) {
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
async function act(stage: Stage, scene: Scene, happening: Happening): Promise<void> {
  switch (happening.kind) {
    case 'acknowledge':
      return acknowledge(stage, scene, happening.asset);
    case 'click an old post':
      return clickOldPost(stage, scene, happening.asset);
    case 'shelve a rule':
      return shelveRule(stage, scene, happening);
    case 'close':
      for (const { number, rule } of scene.episodesOf(happening.asset).filter(({ isActive }) => isActive)) {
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
  }
}

const ANSWERS = ['acknowledge', 'click an old post', 'close', 'dismiss'];
const CHORES = ['shelve', 'shelve a rule', 'plan a shelf', 'prioritise', 'name', 'subscribe', 'channel refuses'];

export class People {
  #toDo: Happening[];

  constructor(
    private readonly stage: Stage,
    private readonly scene: Scene,
  ) {
    this.#toDo = scene.plant.happenings.filter(({ kind }) => [...ANSWERS, ...CHORES].includes(kind));
  }

  /** Does all that is due, and returns whether there was any. Answers are put off during a "nobody answers" span. */
  async takeTurn(): Promise<boolean> {
    const { stage, scene } = this;
    const isNight = scene.isHappening('nobody answers');
    const due = this.#toDo.filter(({ kind, at }) => at <= scene.now && !(isNight && ANSWERS.includes(kind)));
    this.#toDo = this.#toDo.filter((one) => !due.includes(one));
    for (const watch of happeningsOf(scene.plant, 'watched')) {
      const isWaiting = scene.episodesOf(watch.asset).some(({ isAcknowledged }) => !isAcknowledged);
      if (covers(watch, scene.now) && isWaiting && !isNight) due.push({ ...watch, kind: 'acknowledge' });
    }
    for (const happening of due) await act(stage, scene, happening);
    return due.length > 0;
  }
}

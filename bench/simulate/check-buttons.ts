import { type History, isWaiting, nameOf } from './history.js';
import type { Scene } from './scene.js';
import type { Episode } from './screen.js';

/** Checks that an Acknowledge button covers only what its message showed, and is removed afterwards: promise 3. */

const MANY_EDITS = 20;

function checkAnswer(scene: Scene, history: History, episode: Episode): void {
  const before = scene.before.episodes.get(episode.number);
  if (!before || before.isAcknowledged || episode.isClosed) return;
  // Whoever closes a case has seen all of it.
  if (history.caseOf(episode).isClosed) return;
  const { lapsedAt } = history.of(episode);
  const clicks = scene.clicks.filter(({ shown }) => shown.numbers.includes(episode.number));
  // When late results split an episode, the first part gets back the acknowledgement that the second part had undone.
  const isRestored = scene.clicks.length === 0 && !episode.isActive && lapsedAt > -Infinity;
  if (episode.isAcknowledged && !isRestored && !clicks.some(({ seenAt }) => seenAt >= lapsedAt))
    scene.report(3, 'a click covered what its message did not show', nameOf(episode));
}

export function checkButtons(scene: Scene, history: History): void {
  for (const episode of scene.view.episodes.values()) checkAnswer(scene, history, episode);
  if (!scene.isWorking) return;
  const buttons = scene.view.messages.filter(({ kind, canAcknowledge }) => canAcknowledge && kind !== 'notice');
  // Slack takes only so many edits a minute, so weeks of reminders have until the next look to lose their buttons.
  const edited = scene.view.edited + (scene.lastLook.at === scene.now ? scene.before.edited : 0);
  const views = edited >= MANY_EDITS ? [scene.before, scene.view] : [scene.view];
  for (const { message, numbers, text } of buttons) {
    const isDone = views.every(({ episodes }) => numbers.every((number) => episodes.get(number)?.isAcknowledged));
    if (isDone && !scene.isFrozen(message.channel))
      scene.report(3, 'a button with nothing to acknowledge', text.split('\n')[0] ?? '');
  }
  for (const episode of [...scene.view.episodes.values()].filter(isWaiting)) {
    const { number, channel } = episode;
    if (scene.isFrozen(channel) || scene.isFlooded) continue;
    if (!buttons.some(({ numbers }) => numbers.includes(number)))
      scene.report(3, 'waiting, with no button', nameOf(episode));
    const wasClicked = scene.clicks.some(
      ({ shown, seenAt }) => seenAt === scene.now && shown.numbers.includes(number) && shown.kind === 'card',
    );
    if (wasClicked && scene.before.episodes.has(number))
      scene.report(3, 'a click on a card left some of it waiting', nameOf(episode));
  }
}

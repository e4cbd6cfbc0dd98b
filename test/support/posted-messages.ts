import { ALERTS, buttonsOf, textOf } from './rig.js';

/** Everything that the channel shows, broadcast replies included, whose words match. */
export function shown(rig, pattern, channel = ALERTS) {
  return rig.slack.store.timeline(channel).filter((message) => pattern.test(textOf(message)));
}

/** The replies that stay in their threads, whose words match. */
export function quietReplies(rig, pattern) {
  return rig.slack
    .allMessages()
    .filter((message) => message.threadTs && !message.broadcast && pattern.test(textOf(message)));
}

/** The posts in the channel about a case that has its card already: news, reminders and escalations. */
export const laterPosts = (rig, channel = ALERTS) =>
  rig.posts(channel).filter((message) => textOf(message).includes('🔗 The card for'));

/** The lines of a message that each name an episode's state, up to its value or its rule. */
export const entriesOn = (message) =>
  textOf(message).match(/(?<=^|^Also: )\S+ [\w ]*(alert|prediction)[\w ,]* · .*?(?= is | was | will | · )/gim);

/** Every message that shows in the channel or mentions someone, oldest first. */
export function interruptions(rig, channel = ALERTS) {
  const isLoud = ({ threadTs, broadcast, text }) => !threadTs || broadcast || /<@|<!subteam/.test(text);
  return rig.slack.allMessages().filter((message) => message.channel === channel && isLoud(message));
}

export const hasAcknowledge = (message) => buttonsOf(message).some(({ label }) => label.startsWith('Acknowledge'));

/** The state that each card leads with. A card of several episodes is marked, so that it cannot pass for one. */
export function headlines(rig, channel = ALERTS) {
  const single = rig.episodeCards(channel);
  return rig
    .cards(channel)
    .map((card) => `${textOf(card).split(' · ')[0]}${single.includes(card) ? '' : ', and more'}`);
}

/** The first line of each later post about a case, and of each reply that also went to the channel. */
export const raised = (rig) =>
  rig.slack
    .allMessages()
    .filter((message) => message.broadcast || laterPosts(rig).includes(message))
    .map((message) => textOf(message).split('\n')[0]);

/** Everything that was ever posted or edited, to show that some word was never said. */
export const everSaid = (rig) =>
  rig.slack.calls
    .filter(({ method }) => method.startsWith('chat.'))
    .map(({ args }) => textOf(args))
    .join('\n');

/** The words of each interruption after the first card. */
export const laterInterruptions = (rig) => interruptions(rig).slice(1).map(textOf);

/** The start of each card: its state, node and machine. */
export const labels = (rig, channel) => rig.cards(channel).map((card) => textOf(card).split(' is ')[0]);

/** The kind of each episode on a channel's cards, and the first word of its node. */
export const titles = (rig, channel) =>
  rig
    .cards(channel)
    .flatMap(entriesOn)
    .map((entry) => entry.match(/(Alert|Prediction) · \w+/)[0]);

export const cardOn = (rig, asset) => rig.cards().find((card) => textOf(card).includes(`on ${asset}`));

export const cardTextOn = (rig, asset) => textOf(cardOn(rig, asset));

/** How many times `part` stands in `text`. */
export const occurrences = (text, part) => text.split(part).length - 1;

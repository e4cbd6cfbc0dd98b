import { expect } from 'vitest';
import { textOf } from '../../src/demo/slack/read-blocks.js';
import { SECOND } from '../../src/runtime/clock.js';

/** Types a command, and returns the words of its answer. */
export const told = async (rig, text, options = {}) => textOf(await rig.ask(text, options));

/** Runs `attempt`, and expects a private answer that matches, with no post, edit or line in the log. */
export async function expectRefused(rig, attempt, pattern) {
  const state = async () => ({
    messages: rig.slack.allMessages().map(textOf),
    rows: await Promise.all(['events', 'shelves', 'subscriptions', 'digests'].map((table) => rig.count(table))),
  });
  const before = await state();
  const reply = await attempt();
  await rig.pass(2 * SECOND);
  expect(textOf(reply)).toMatch(pattern);
  expect(reply.inChannel).toBe(false);
  expect(await state()).toEqual(before);
}

/** How each of these episodes stands, as /aos episode shows it. */
export async function statesOf(rig, ...ids) {
  const states = [];
  for (const id of ids) states.push((await told(rig, `episode ${id}`)).split(' · ')[0]);
  return states;
}

/** Mentions the bot, in a message's thread if one is given, and returns its private answer. */
export async function mention(rig, text, under?, options = {}) {
  const before = rig.slack.ephemerals.length;
  await rig.slack.say(`@aos-bot ${text}`, { threadTs: under?.ts, channel: under?.channel, ...options });
  await rig.settle();
  await rig.pass(3000);
  return rig.slack.ephemerals[before];
}

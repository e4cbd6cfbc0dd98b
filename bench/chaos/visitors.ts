import type { Interaction, Reply } from '../../src/demo/slack/stand-in.js';
import type { Stage } from './stage.js';
import { waitFor } from './waiting.js';

const LONGEST_COMMAND_MS = 60_000;

let visitors = 0;

/** A new user ID each time, so that nobody reaches the bot's rate limit on one person's commands. */
export function someone(): string {
  return `U0P${String(++visitors).padStart(6, '0')}`;
}

/** The bot's private answer, or undefined if it was down, died meanwhile, or took too long. */
export async function answerTo(
  asked: Promise<Interaction>,
  mostMs: number,
  signal: AbortSignal,
): Promise<Reply | undefined> {
  const interaction = await asked.catch(() => undefined);
  return interaction && waitFor(() => interaction.replies[0], mostMs, signal);
}

/**
 * Types a command, and throws unless the answer matches. It tries up to three times, since a busy machine may miss
 * Slack's deadline, so the command must be safe to repeat.
 */
export async function type({ slack, signal }: Stage, text: string, expected: RegExp, channel?: string): Promise<void> {
  let answer: string | undefined;
  for (let tries = 0; tries < 3 && answer === undefined; tries++) {
    answer = (await answerTo(slack.command(text, { channel, user: someone() }), LONGEST_COMMAND_MS, signal))?.text;
  }
  if (!expected.test(answer ?? '')) throw new Error(`Could not ${text}: ${answer}`);
}

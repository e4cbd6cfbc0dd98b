import type { Interaction, Reply } from '../../src/demo/slack/stand-in.js';
import { waitFor } from './waiting.js';

let visitors = 0;

/** A new person each time, so that nobody meets the bot's limit on one person's commands. */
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

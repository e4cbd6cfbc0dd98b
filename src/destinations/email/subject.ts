/**
 * Subjects avoid symbols outside ASCII. Those make the subject MIME-encoded, and a gateway that turns mail into text
 * messages may show it undecoded.
 */

const EMOJI = /\p{Extended_Pictographic}|\uFE0F|\u200D/gu;

const PLAIN_SIGNS: [signs: RegExp, plain: string][] = [
  [/[·•−\p{Dash_Punctuation}]/gu, '-'],
  [/…/g, '...'],
  // nodemailer encodes even a straight double quote.
  [/["“”‘’]/g, "'"],
  [/↑/g, 'up'],
  [/↓/g, 'down'],
  [/°/g, 'deg'],
  [/²/g, '2'],
  [/³/g, '3'],
  [/µ/g, 'u'],
];

/** Removes emoji and replaces symbols. Letters are kept, so a name outside ASCII is still spelt right. */
export function plainSubject(subject: string): string {
  return PLAIN_SIGNS.reduce((text, [signs, plain]) => text.replace(signs, plain), subject.replace(EMOJI, ''))
    .replace(/\s+/g, ' ')
    .trim();
}

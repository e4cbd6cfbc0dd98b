const BARE_AMPERSAND = /&(?!amp;|lt;|gt;)/g;
const TOKEN = /(<(?:@[UW]|#[CG]|!subteam\^)[^<>]*>)/;

function escapeBrackets(text: string): string {
  return text.replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** What Slack makes of typed text: mentions stay as tokens, and the rest is escaped. */
export function escapeTyped(text: string): string {
  return text
    .split(TOKEN)
    .map((part, index) => (index % 2 === 1 ? part : escapeBrackets(part.replaceAll('&', '&amp;'))))
    .join('');
}

export function unescapeText(text: string): string {
  return text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
}

export function countCharacters(text: string): number {
  return text.length - (text.match(/[\u{10000}-\u{10FFFF}]/gu)?.length ?? 0);
}

/** The length that Slack compares with a limit. In mrkdwn, angle brackets are markup and are not escaped. */
export function escapedLength(text: string, type: unknown): number {
  const escaped = text.replace(BARE_AMPERSAND, '&amp;');
  return countCharacters(type === 'mrkdwn' ? escaped : escapeBrackets(escaped));
}

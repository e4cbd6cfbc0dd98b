import type { ExternalContent, ExternalMessage } from '../../delivery/external-message.js';
import {
  detailLines,
  episodeLines,
  type PageContent,
  shortEpisodeLine,
  stepLine,
  whyPaged,
} from '../../delivery/page-words.js';
import { oneLine } from '../../insight/episode-words.js';
import { clip } from '../../text/clip.js';
import { formatTime } from '../../text/times.js';

/** An email's content, without its sender and recipients. The IDs are Message-IDs without the `@domain`. */
interface Letter {
  id: string;
  /** The ID of the first email about the same case. */
  repliesTo?: string;
  subject: string;
  heading: string;
  lines: string[];
  cardUrl?: string | null;
}

function pageLetter(message: ExternalMessage, content: PageContent): Letter {
  const { page, step, episodeSummaries: summaries } = content;
  const cardUrl = summaries.find((summary) => summary.cardUrl)?.cardUrl;
  if (step === 'trigger') {
    const lines = [whyPaged(content), ...detailLines(content, message)];
    return {
      id: page.key,
      repliesTo: page.thread === page.key ? undefined : page.thread,
      subject: page.title,
      heading: content.currentTitle,
      lines,
      cardUrl,
    };
  }
  // Gmail threads only mails with the same subject. So the change goes in the first line, which a phone previews.
  const details = step === 'update' ? detailLines(content, message) : [];
  const lines = [...details, `As of ${formatTime(message.now, message)}.`];
  return {
    id: message.id,
    repliesTo: page.thread,
    subject: `Re: ${page.title}`,
    heading: step === 'update' ? content.currentTitle : stepLine(content),
    lines,
    cardUrl,
  };
}

function workOrderLetter(
  message: ExternalMessage,
  { episodeSummary: summary, others, by, dueAt, note }: ExternalContent & { type: 'work order' },
): Letter {
  const heading = `Work order request: ${oneLine(summary.episode)}`;
  const lines = [
    ...(note ? [`Asked for: ${note}`] : []),
    `Priority: ${summary.episode.priority}`,
    ...(dueAt === null
      ? []
      : [`Due before: ${formatTime(dueAt, message)}, the soonest that the threshold may be crossed`]),
    ...episodeLines(summary, message),
    ...others.map((episode) => `Also: ${shortEpisodeLine(episode, message)}`),
    `Requested by ${by?.name}. To show its number on the card, type /aos workorder ${summary.episode.id} and the number in Slack.`,
  ];
  return { id: message.id, subject: clip(heading, 240), heading, lines, cardUrl: summary.cardUrl };
}

export function letterOf(message: ExternalMessage): Letter {
  const { content, id } = message;
  if (content.type === 'page') return pageLetter(message, content);
  if (content.type === 'work order') return workOrderLetter(message, content);
  return { id, subject: 'A test from aos-bot', heading: 'A test from aos-bot doctor. Nothing is wrong.', lines: [] };
}

export function asText({ heading, lines, cardUrl }: Letter): string {
  return [heading, ...lines, ...(cardUrl ? [`The card in Slack: ${cardUrl}`] : [])].join('\n\n');
}

const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** One column with no fixed width, so that it fits a phone. */
export function asHtml({ heading, lines, cardUrl }: Letter): string {
  return [
    '<!doctype html><html><head><meta name="viewport" content="width=device-width, initial-scale=1"></head>',
    '<body style="font: 16px/1.4 sans-serif; overflow-wrap: anywhere">',
    `<p style="font-size: 18px"><b>${escapeHtml(heading)}</b></p>`,
    ...lines.map((line) => `<p style="white-space: pre-line">${escapeHtml(line)}</p>`),
    cardUrl ? `<p><a href="${escapeHtml(cardUrl)}">Open the card in Slack</a></p>` : '',
    '</body></html>',
  ].join('\n');
}

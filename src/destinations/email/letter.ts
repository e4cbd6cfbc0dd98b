import type { ExternalMessage, ParcelContent } from '../../delivery/external-message.js';
import {
  briefLine,
  detailLines,
  episodeLines,
  type PageContent,
  stepLine,
  whyPaged,
} from '../../delivery/page-words.js';
import { oneLine } from '../../insight/episode-words.js';
import { clip } from '../../text/clip.js';
import { formatTime } from '../../text/times.js';

/** An email, apart from who it is from and to. IDs lack their domain. */
export interface Letter {
  id: string;
  /** The ID of the first email about the same case. */
  repliesTo?: string;
  subject: string;
  heading: string;
  lines: string[];
  cardUrl?: string | null;
}

function pageLetter(parcel: ExternalMessage, content: PageContent): Letter {
  const { page, step, briefs } = content;
  const cardUrl = briefs.find((brief) => brief.cardUrl)?.cardUrl;
  if (step === 'trigger') {
    const lines = [whyPaged(content), ...detailLines(content, parcel)];
    return {
      id: page.key,
      repliesTo: page.thread === page.key ? undefined : page.thread,
      subject: page.title,
      heading: content.summary,
      lines,
      cardUrl,
    };
  }
  // Gmail threads only what has the same subject, so the news is the first line, which a phone previews.
  const details = step === 'update' ? detailLines(content, parcel) : [];
  const lines = [...details, `As of ${formatTime(parcel.now, parcel)}.`];
  return {
    id: parcel.id,
    repliesTo: page.thread,
    subject: `Re: ${page.title}`,
    heading: step === 'update' ? content.summary : stepLine(content),
    lines,
    cardUrl,
  };
}

function workOrderLetter(
  parcel: ExternalMessage,
  { brief, others, by, dueAt, note }: ParcelContent & { type: 'work order' },
): Letter {
  const heading = `Work order request: ${oneLine(brief.episode)}`;
  const lines = [
    ...(note ? [`Asked for: ${note}`] : []),
    `Priority: ${brief.episode.priority}`,
    ...(dueAt === null
      ? []
      : [`Due before: ${formatTime(dueAt, parcel)}, the soonest that the threshold may be crossed`]),
    ...episodeLines(brief, parcel),
    ...others.map((episode) => `Also: ${briefLine(episode, parcel)}`),
    `Requested by ${by?.name}. To show its number on the card, type /aos workorder ${brief.episode.id} and the number in Slack.`,
  ];
  return { id: parcel.id, subject: clip(heading, 240), heading, lines, cardUrl: brief.cardUrl };
}

export function letterOf(parcel: ExternalMessage): Letter {
  const { content, id } = parcel;
  if (content.type === 'page') return pageLetter(parcel, content);
  if (content.type === 'work order') return workOrderLetter(parcel, content);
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

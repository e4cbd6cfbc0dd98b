import type { Mail, Paging } from './evidence.js';
import { grouped } from './grouped.js';

/**
 * Matches a mail that ends a page. A mail about a page that is still ringing can also say "Cleared", but has details
 * before "As of".
 */
const SAYS_IT_IS_OVER = /^(All of it has ended|It needs acknowledging again|\S+ (Cleared|Ended) ).*\n\nAs of/;

/** The pages in one inbox that no later reply has ended. */
function unended(inbox: Mail[]): Mail[] {
  const ends = (reply: Mail, page: Mail): boolean =>
    reply.subject === `Re: ${page.subject}` && SAYS_IT_IS_OVER.test(reply.text);
  // A mail is sent at least once, so a repeat is no new page.
  const mails = inbox.filter(({ id }, index) => inbox.findIndex((one) => one.id === id) === index);
  const isKnownSent = ({ id }: Mail): boolean => inbox.some((one) => one.id === id && !one.wasRefused);
  return mails.filter(
    (page, index) =>
      !page.subject.startsWith('Re: ') && isKnownSent(page) && !mails.slice(index).some((reply) => ends(reply, page)),
  );
}

/** What people would still take for open, once every episode has ended and been acknowledged. */
export function leftOpen({ alerts, mails }: Paging): string[] {
  const inboxes = [...grouped(mails, ({ recipient }) => recipient).values()];
  return [
    ...alerts
      .filter(({ isOpen }) => isOpen)
      .map(({ asset, incident }) => `Left open: ${asset ?? 'a flood'} in ${incident}`),
    ...inboxes
      .flatMap(unended)
      .map(({ recipient, subject }) => `No mail told ${recipient} that it is over: ${subject}`),
  ];
}

import type { SendMailOptions } from 'nodemailer';
import type { Acceptance, ExternalDestination, Refusal } from '../../delivery/destination.js';
import type { ExternalMessage } from '../../delivery/external-message.js';
import type { Role } from '../../store/tables/hand-off.table.js';
import { listSome } from '../../text/clip.js';
import { asHtml, asText, letterOf } from './letter.js';
import type { Mailbox } from './mailbox.js';
import { ADDRESS_REFUSED } from './refusals.js';
import { senderDomain } from './setup.js';
import { plainSubject } from './subject.js';

const MOST_REMEMBERED = 1000;

/** A list of addresses and the kinds of mail that it gets. Each list is a destination of its own. */
export interface MailingList {
  name: string;
  label: string;
  roles: Role[];
  recipients: string[];
}

export class Email implements ExternalDestination {
  readonly mostAMinute = 30;
  readonly name: string;
  readonly label: string;
  readonly roles: Role[];
  readonly recipients: string[];
  readonly identity: string;
  /**
   * The IDs of recent mails that at least one recipient accepted. A restart forgets them, which only means more tries
   * for the refused recipients.
   */
  #delivered: string[] = [];

  constructor(
    { name, label, roles, recipients }: MailingList,
    private readonly mailbox: Mailbox,
  ) {
    this.name = name;
    this.label = label;
    this.roles = roles;
    this.recipients = recipients;
    this.identity = `${mailbox.settings.smtpUrl} ${mailbox.settings.from} ${recipients}`;
  }

  async post(message: ExternalMessage): Promise<Acceptance | Refusal> {
    const recipients = message.recipients ?? this.recipients;
    const outcome = await this.mailbox.send(this.#mailOf(message, recipients));
    if ('advice' in outcome) return outcome;
    const refusals = Object.entries(outcome.refused).filter(([address]) => recipients.includes(address));
    if (refusals.length < recipients.length) this.#delivered = [...this.#delivered, message.id].slice(-MOST_REMEMBERED);
    // Once someone has the mail, an address with a 5xx is given up on. Other refused recipients are tried again.
    if (this.#delivered.includes(message.id)) {
      const final = (refusal: Refusal): Refusal =>
        refusal.code === ADDRESS_REFUSED ? { ...refusal, kind: 'payload' } : refusal;
      return { refused: Object.fromEntries(refusals.map(([address, refusal]) => [address, final(refusal)])) };
    }
    // Every recipient was refused. The fault may be the server's, so all of them are tried again.
    const isSerious = refusals.some(([, refusal]) => refusal.isSerious);
    const causes = refusals.map(([, { advice }]) => advice.replace(/\.$/, ''));
    return {
      kind: isSerious ? 'setup' : 'later',
      code: 'rejected',
      advice: `${listSome(causes, 3)}.`,
      waitMs: 0,
      isSerious,
    };
  }

  #mailOf(message: ExternalMessage, recipients: string[]): SendMailOptions {
    const { settings } = this.mailbox;
    const letter = letterOf(message);
    const messageId = (id: string): string => `<${id}@${senderDomain(settings)}>`;
    const parent = letter.repliesTo && messageId(letter.repliesTo);
    return {
      from: settings.from,
      to: this.recipients,
      envelope: { from: settings.from, to: recipients },
      subject: plainSubject(letter.subject),
      date: new Date(message.now),
      messageId: messageId(letter.id),
      inReplyTo: parent,
      references: parent,
      headers: { 'Auto-Submitted': 'auto-generated' },
      text: asText(letter),
      html: asHtml(letter),
    };
  }
}
